-- Memory is reserved for as many groups as the limit allows. At this size the request overflows; a
-- smaller one, such as 2^53, aborts the process.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (1, 1), (2, 2)
-- Gives: error: the engine panicked
CREATE TABLE a (x INT) AS VALUES (1), (2);
SELECT x, MAX(x) AS most FROM a GROUP BY x ORDER BY most DESC NULLS LAST LIMIT 900000000000000000;
