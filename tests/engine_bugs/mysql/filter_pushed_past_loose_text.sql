-- The filter reads only the partition's key, so it is moved below the window. There it drops `b`, which the
-- collation calls equal to `B`, and the second row becomes the first.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: no rows
-- Gives: (2)
CREATE TABLE a (id INT, name VARCHAR(9) COLLATE utf8mb4_general_ci);
INSERT INTO a VALUES (1, 'b'), (2, 'B');
SELECT id
FROM (SELECT id, name, ROW_NUMBER() OVER (PARTITION BY name ORDER BY id) AS n FROM a) t
WHERE n = 1 AND ASCII(name) = 66;
