-- Each row of `b` meets both rows of `a`, so `y` goes 1, 2, 1, 2. The planner takes the rows to be sorted by `x` and then `y`.
--
-- Seen on: DataFusion 55.3.0
-- Link: https://github.com/apache/datafusion/issues/25052
-- Right: (5, 1), (5, 1)
-- Gives: (5, 1), (5, 2)
SET datafusion.execution.target_partitions = 1;
CREATE TABLE a (k INT, y INT) AS VALUES (1, 1), (1, 2);
CREATE TABLE b (k INT, x INT) AS VALUES (1, 5), (1, 5);
SELECT b.x, a.y
FROM (SELECT * FROM a ORDER BY y LIMIT 9) a JOIN (SELECT * FROM b ORDER BY x LIMIT 9) b ON a.k = b.k
ORDER BY b.x, a.y LIMIT 2;
