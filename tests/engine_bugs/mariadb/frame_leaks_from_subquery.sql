-- The running sum takes the frame of the window in its sort key, and so adds up only the current row.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1), (3)
-- Gives: (1), (2)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
SELECT CAST(SUM(x) OVER (ORDER BY x, (SELECT MAX(x) OVER (ROWS CURRENT ROW) FROM a LIMIT 1)) AS SIGNED) FROM a;
