-- A search of an array finds nothing once its subquery is merged into a join.
--
-- Seen on: MySQL 8.4.2
-- Mended in: MySQL 9.6.0
-- Link: none found
-- Right: (1)
-- Gives: (0)
CREATE TABLE a (x INT, numbers JSON);
INSERT INTO a VALUES (0, '[9, 1]');
SELECT /*+ SET_VAR(optimizer_switch = 'semijoin=off') */ COUNT(*)
FROM (SELECT * FROM a WHERE EXISTS (SELECT 1 FROM JSON_TABLE(a.numbers, '$[*]' COLUMNS (v INT PATH '$')) e WHERE v = 1)) d
LEFT JOIN a b ON d.x = b.x + 1;
