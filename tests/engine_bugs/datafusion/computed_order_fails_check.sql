-- The planner sorts each partition by the key and merges them. Its check then fails to work out the key's range, and so
-- does not find that order.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (2)
-- Gives: error: does not satisfy order requirements
CREATE TABLE a (x BIGINT) AS VALUES (1), (2);
SELECT x FROM (SELECT x FROM a UNION ALL SELECT x FROM a) ORDER BY -(x * x) LIMIT 1;
