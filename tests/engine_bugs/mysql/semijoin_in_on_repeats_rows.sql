-- In the ON of an outer join, an EXISTS over a correlated subquery in FROM repeats a row for each match.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (4)
-- Gives: (8)
CREATE TABLE a (x BIGINT);
INSERT INTO a VALUES (1), (2);
SELECT COUNT(*) FROM a LEFT JOIN a b ON EXISTS (SELECT 1 FROM (SELECT x FROM a c WHERE c.x <= a.x + 1 LIMIT 5) d);
