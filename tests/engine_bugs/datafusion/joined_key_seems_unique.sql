-- `x` is unique in `k`, but not after the join. The planner takes it to decide `y`, and sorts by `x` alone.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (1, 1)
-- Gives: (1, 2)
SET datafusion.execution.target_partitions = 1;
CREATE TABLE a (x INT, y INT) AS VALUES (1, 2), (1, 1);
SELECT k.x, a.y FROM (SELECT x FROM a GROUP BY x) k JOIN a ON a.x = k.x GROUP BY k.x, a.y
ORDER BY 1, 2 LIMIT 1;
