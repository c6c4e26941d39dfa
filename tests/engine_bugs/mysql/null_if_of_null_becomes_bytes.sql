-- `y` should be an integer, as `x` is. As bytes, it makes the 10 text too, which sorts before 9.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (10)
-- Gives: (9)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (9), (10);
SELECT MAX(COALESCE(y, x)) FROM (SELECT x, NULLIF(NULL, x) AS y FROM a LIMIT 2) t;
