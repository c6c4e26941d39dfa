-- The filter on the outer `name` is copied to the subquery's. There it drops `b`, which the collation calls equal to `B`.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (2)
-- Gives: no rows
CREATE TABLE a (id INT, name VARCHAR(9) COLLATE utf8mb4_general_ci);
INSERT INTO a VALUES (1, 'b'), (2, 'B');
SELECT id FROM a
WHERE name IN (SELECT name FROM a WHERE id = 1 GROUP BY name HAVING COUNT(*) > 0) AND ASCII(name) = 66;
