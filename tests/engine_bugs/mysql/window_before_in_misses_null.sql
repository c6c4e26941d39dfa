-- A value that is cast from a window is taken to be absent from a subquery that gives NULL. The result should be NULL.
--
-- Seen on: MySQL 8.4.2
-- Mended in: MySQL 9.6.0
-- Link: none found
-- Right: (1, NULL), (2, 0)
-- Gives: (1, 0), (2, 0)
CREATE TABLE a (y BIGINT);
CREATE TABLE b (x BIGINT, z BIGINT);
INSERT INTO a VALUES (1), (2);
INSERT INTO b VALUES (1, NULL);
SELECT y, CAST(PERCENT_RANK() OVER (ORDER BY y) AS SIGNED) IN (SELECT b.z FROM b WHERE b.x = a.y) FROM a;
