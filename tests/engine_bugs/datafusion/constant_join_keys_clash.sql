-- Both keys of the last join become `false`. The planner renames its inputs to tell those apart, but the left has two `x`.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (1, 1, 1)
-- Gives: error: duplicate qualified field name left.x
CREATE TABLE a (x INT) AS VALUES (1);
WITH s AS (SELECT u.x FROM a LEFT JOIN (SELECT 1 AS x) u ON a.x = u.x WHERE u.x > 0)
SELECT p.x, a.x, q.x FROM s p CROSS JOIN a LEFT JOIN s q ON (p.x IS NULL) = (q.x IS NULL);
