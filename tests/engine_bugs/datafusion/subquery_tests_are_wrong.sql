-- The subquery holds a NULL, so NOT IN is never true. Under an OR, it is taken to be. The link is
-- about the same fault with a constant on the left.
--
-- Seen on: DataFusion 55.3.0
-- Link: https://github.com/apache/datafusion/issues/25340
-- Right: (1)
-- Gives: (1), (2)
CREATE TABLE a (x INT) AS VALUES (1), (2);
CREATE TABLE b (x INT) AS VALUES (1), (NULL);
SELECT x FROM a WHERE x = 1 OR x NOT IN (SELECT x FROM b);
