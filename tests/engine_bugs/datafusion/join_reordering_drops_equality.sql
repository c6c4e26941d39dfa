-- The joins are reordered so that `a.y + k.z` is no longer on one side, and its equality is then left out.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: no rows
-- Gives: (1)
CREATE TABLE a (x BIGINT, y BIGINT) AS VALUES (1, 7);
CREATE TABLE k (y BIGINT, z BIGINT) AS VALUES (2, 1);
CREATE TABLE s (y BIGINT, n BIGINT) AS VALUES (2, 1);
SELECT a.x FROM k CROSS JOIN a JOIN s ON s.y = k.y AND a.y + k.z = s.n;
