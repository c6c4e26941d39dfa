-- A NULL is sought in all rows of a derived table, whatever the filter says.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1)
-- Gives: (0)
CREATE TABLE a (x INT);
CREATE TABLE b (x INT, y INT);
INSERT INTO a VALUES (NULL);
INSERT INTO b VALUES (2, 1);
SELECT COUNT(*) FROM a WHERE x NOT IN (SELECT x FROM (SELECT * FROM b LIMIT 100) d WHERE y = 7);
