-- A DELETE with a join does not find its own table when a subquery before it has a WITH.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: no rows
-- Gives: error: Unknown table 'a' in MULTI DELETE
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
DELETE a FROM (WITH c AS (SELECT * FROM a) SELECT x FROM c LIMIT 2) t JOIN a ON a.x = t.x;
