-- A NULL matches the last value of a NOT NULL column.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: no rows
-- Gives: (2)
CREATE TABLE a (x BIGINT);
CREATE TABLE b (id BIGINT PRIMARY KEY);
INSERT INTO a VALUES (NULL);
INSERT INTO b VALUES (2);
SELECT id FROM (SELECT id FROM b INTERSECT SELECT x FROM a) both_have;
