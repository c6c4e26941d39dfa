-- In a recursive CTE, an IN whose subquery has no FROM, and reads a column of a subquery in FROM, crashes a prepared statement.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: no rows
-- Gives: a crash
CREATE TABLE a (x INT, y INT);
PREPARE s FROM 'WITH RECURSIVE r AS (
  SELECT * FROM (SELECT t.y IN (SELECT 1 + t.x) AS z FROM (SELECT * FROM a ORDER BY y) t LIMIT 100) u UNION ALL SELECT z FROM r WHERE FALSE
) SELECT * FROM r';
EXECUTE s;
