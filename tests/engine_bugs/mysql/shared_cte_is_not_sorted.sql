-- If one reader of a CTE looks rows up, another skips the sort for its ORDER BY, GROUP BY or DISTINCT.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1)
-- Gives: (2)
CREATE TABLE a (x BIGINT);
INSERT INTO a VALUES (2), (1), (1), (0);
WITH c AS (SELECT x FROM a LIMIT 100) SELECT x FROM c WHERE x = 9 UNION ALL SELECT x FROM (SELECT x FROM c WHERE x > 0 ORDER BY x LIMIT 1) b;
