-- The first run of a prepared statement is right. The second misses a row of the outer join.
--
-- Seen on: MySQL 8.4.2
-- Mended in: MySQL 9.6.0
-- Link: none found
-- Right: (2, 3, 2)
-- Gives: (2, 3, NULL)
CREATE TABLE a (x BIGINT, y BIGINT, z BIGINT);
CREATE TABLE c LIKE a;
INSERT INTO a VALUES (3, 2, 2);
INSERT INTO c VALUES (0, 0, -1);
PREPARE query FROM '
WITH RECURSIVE sub AS (
  SELECT
    IF(TRUE, t0.x, 9223372036854775807) AS x,
    IF(TRUE, t0.y, 9223372036854775807) AS y,
    IF(TRUE, t0.z, 9223372036854775807) AS z
  FROM a t0
  UNION ALL
  SELECT
    IF(TRUE, t1.x + 1, 9223372036854775807) AS x,
    IF(TRUE, t1.z, 9223372036854775807) AS y,
    IF(TRUE, t2.y, 9223372036854775807) AS z
  FROM sub t1
  JOIN c t2 ON t1.y = t2.x
  WHERE t1.x BETWEEN 0 AND 2
)
SELECT
  t3.z AS t3_z, t3.x AS t3_x, t3.value_3 AS t3_c30
FROM (
  SELECT
    t3.x, t3.z,
    t4.z AS value_3
  FROM sub t3
  LEFT JOIN (
    SELECT t4.x, t4.z FROM sub t4
  ) t4 ON t3.x = t4.x AND EXISTS (SELECT 1 FROM c t7 WHERE t7.y <= t4.z)
  WHERE t3.z <= t3.z AND t3.z <= t3.z
  UNION ALL
  SELECT
    t5.x, t5.z,
    t6.z AS value_3
  FROM (
    SELECT t5.x, t5.z FROM sub t5
  ) t5
  RIGHT JOIN sub t6 ON t5.x = t6.x AND EXISTS (SELECT 1 FROM c t8 WHERE t8.y <= t6.z)
  WHERE t5.x IS NULL AND t5.z <= t5.z AND t5.z <= t5.z
) t3';
EXECUTE query;
EXECUTE query;
