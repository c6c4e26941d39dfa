-- NOT IN over a derived table compares only the first column of a tuple.
--
-- Seen on: MySQL 8.4.2
-- Mended in: MySQL 9.6.0
-- Link: none found
-- Right: (1)
-- Gives: (0)
CREATE TABLE a (x INT, y INT);
CREATE TABLE b (x INT, y INT);
INSERT INTO a VALUES (1, 3);
INSERT INTO b VALUES (1, 1);
SELECT COUNT(*) FROM a WHERE (x, y) NOT IN (SELECT x, y FROM (SELECT * FROM b LIMIT 100) d);
