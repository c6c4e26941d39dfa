-- A further join makes the first forget that its key lets NULL match NULL.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (1), (2)
-- Gives: (1)
CREATE TABLE a (x INT, y INT) AS VALUES (1, 1), (2, NULL);
CREATE TABLE b (x INT) AS VALUES (1), (NULL);
SELECT a.x FROM a JOIN b ON a.y IS NOT DISTINCT FROM b.x JOIN a c ON c.x = a.x;
