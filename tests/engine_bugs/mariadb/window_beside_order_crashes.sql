-- A window and an ORDER BY share a column of a merged subquery, and the server loses track of it.
-- This is the harmless form. Do not shorten it: without either `t.x IS NULL`, such a query can
-- crash the server.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1), (3)
-- Gives: error: Column 't.x' in ORDER BY is ambiguous
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
SELECT SUM(t.x) OVER (ORDER BY t.x IS NULL, t.x)
FROM (SELECT * FROM a t) t
ORDER BY t.x IS NULL, t.x;
