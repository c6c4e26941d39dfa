-- The second reader of a CTE sees the rows that its INTERSECT has removed.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: no rows
-- Gives: (1)
CREATE TABLE a (x BIGINT);
CREATE TABLE b (x BIGINT);
INSERT INTO b VALUES (1);
WITH d AS (SELECT x FROM b INTERSECT SELECT x FROM a) SELECT x FROM d UNION ALL SELECT x FROM d;
