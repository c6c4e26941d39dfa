-- `2 = 1` reads no column, so it is moved below the count, which then counts no rows and still gives its own.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: no rows
-- Gives: (2, 0)
CREATE TABLE a (x BIGINT) AS VALUES (1);
SELECT * FROM (SELECT 2 AS two, COUNT(*) AS n FROM a) t WHERE t.two = 1;
