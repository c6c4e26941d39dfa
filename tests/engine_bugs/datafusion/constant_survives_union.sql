-- `k` is constant in each branch, so each is sorted by `x` alone. They share one limit, which keeps the least `x` of all.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (1, 11)
-- Gives: (3, 1)
SET datafusion.execution.target_partitions = 1;
CREATE TABLE a (x INT) AS VALUES (1), (2);
SELECT 3 AS k, x FROM a UNION ALL SELECT 1, x + 10 FROM a ORDER BY 1, 2 LIMIT 1;
