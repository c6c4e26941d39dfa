-- The filter makes `x` constant, and the planner takes it to stay so where the join finds no match. It sorts by `id` alone.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (2)
-- Gives: (1)
SET datafusion.execution.target_partitions = 1;
CREATE TABLE a (id INT) AS VALUES (1), (2);
CREATE TABLE b (id INT, x INT) AS VALUES (1, 7), (2, 8);
SELECT a.id
FROM a LEFT JOIN (SELECT * FROM b WHERE x = 7) t ON t.id = a.id
ORDER BY t.x NULLS FIRST, a.id LIMIT 1;
