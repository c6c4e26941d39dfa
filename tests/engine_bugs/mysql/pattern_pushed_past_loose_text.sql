-- The filter reads only the group's key, so it is moved below the grouping. The collation ignores trailing spaces and
-- LIKE does not, so the group loses a row.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (2)
-- Gives: (1)
CREATE TABLE a (name VARCHAR(9) COLLATE utf8mb4_general_ci);
INSERT INTO a VALUES ('b'), ('b ');
SELECT n FROM (SELECT name, COUNT(*) AS n FROM a GROUP BY name) t WHERE name LIKE 'b';
