-- In a subquery of a grouped SELECT, a subquery in FROM loses the alias of a column of that SELECT.
--
-- Seen on: MySQL 8.4.2
-- Mended in: MySQL 9.6.0
-- Link: none found
-- Right: (5)
-- Gives: error: Unknown column 'v'
CREATE TABLE a (x INT);
INSERT INTO a VALUES (5);
SELECT (SELECT MAX(v) FROM (SELECT a.x AS v FROM a b LIMIT 2) d) FROM a GROUP BY a.x;
