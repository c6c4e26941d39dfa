-- An outer value in HAVING is refused if the outer query selects it later.
--
-- Seen on: MySQL 8.4.2
-- Mended in: MySQL 9.6.0
-- Link: none found
-- Right: (1, 5)
-- Gives: error: forward reference in item list
CREATE TABLE a (x INT);
INSERT INTO a VALUES (5);
SELECT (SELECT n FROM (SELECT COUNT(*) AS n FROM a b HAVING a.x = 5) g) AS n, a.x AS y FROM a;
