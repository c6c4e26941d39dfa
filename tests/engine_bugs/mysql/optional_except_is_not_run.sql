-- On the optional side of a join, an EXCEPT whose first operand has at most one row is never run.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1, 7)
-- Gives: (1, NULL)
CREATE TABLE a (x BIGINT);
CREATE TABLE b (y BIGINT);
INSERT INTO a VALUES (1);
SELECT a.x, rest.y FROM a LEFT JOIN (SELECT 7 AS y EXCEPT SELECT y FROM b) rest ON TRUE;
