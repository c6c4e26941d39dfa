-- A subquery with a window gives a row even where its filter on an outer value leaves none.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1, 1), (2, NULL)
-- Gives: (1, 1), (2, 1)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
SELECT x, (SELECT ROW_NUMBER() OVER () FROM (SELECT 1) one WHERE a.x = 1) FROM a;
