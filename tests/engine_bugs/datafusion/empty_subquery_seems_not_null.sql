-- The subquery has no row, so it is NULL. The planner sees only that its column never is.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (true)
-- Gives: (false)
CREATE TABLE a (x INT) AS VALUES (1);
SELECT (SELECT 1 FROM a WHERE x = 9) IS NULL FROM a;
