-- The empty side is dropped. The filter is then moved into the other, where its `z` is taken for `b.z`.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: no rows
-- Gives: (1, 2)
CREATE TABLE a (z BIGINT) AS VALUES (1);
CREATE TABLE b (z BIGINT) AS VALUES (2);
SELECT * FROM (
  SELECT a.z, t.z AS other FROM a CROSS JOIN (SELECT DISTINCT z FROM b) t
  UNION
  SELECT z, z AS other FROM a WHERE FALSE
) u
WHERE u.other = u.z;
