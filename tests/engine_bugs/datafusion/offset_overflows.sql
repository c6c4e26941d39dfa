-- The limit and the offset are added to limit a side of the join, and the sum overflows.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (1)
-- Gives: error: LIMIT must be >= 0
CREATE TABLE a (x INT) AS VALUES (1), (2);
SELECT 1 FROM a LEFT JOIN a b ON a.x = b.x LIMIT 9223372036854775807 OFFSET 1;
