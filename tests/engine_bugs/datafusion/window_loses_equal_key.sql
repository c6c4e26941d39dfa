-- The filter makes `x * x` equal to `x`. The planner sorts by the first, and the window does not find the second.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (1, 1)
-- Gives: error: Expects PARTITION BY expression to be ordered
SET datafusion.execution.target_partitions = 1;
CREATE TABLE a (x INT) AS VALUES (1), (2);
SELECT x, ROW_NUMBER() OVER (PARTITION BY x) FROM a WHERE x * x = x;
