-- Each group's count equals its sum. The server compares the second sum with the first count.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1, NULL), (2, NULL)
-- Gives: (1, NULL), (2, 2)
CREATE TABLE a (k INT, x INT);
INSERT INTO a VALUES (1, 1), (2, 1), (2, 1);
SELECT k, NULLIF(COUNT(*), SUM(x)) FROM a GROUP BY k;
