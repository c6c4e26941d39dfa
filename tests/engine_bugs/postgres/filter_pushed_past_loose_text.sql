-- The filter reads only the partition's key, so it is moved below the window. There it drops `b`, which the
-- collation calls equal to `B`, and the second row becomes the first.
--
-- Seen on: PostgreSQL 15.18
-- Mended in: PostgreSQL 18.6
-- Link: none found
-- Right: no rows
-- Gives: (2)
CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE TABLE a (id INT, name TEXT COLLATE loose);
INSERT INTO a VALUES (1, 'b'), (2, 'B');
SELECT id
FROM (SELECT id, name, ROW_NUMBER() OVER (PARTITION BY name ORDER BY id) AS n FROM a) t
WHERE n = 1 AND ASCII(name) = 66;
