-- From the second outer row on, a GROUP BY with a computed key loses groups.
--
-- Seen on: MySQL 8.4.2
-- Mended in: MySQL 9.6.0
-- Link: none found
-- Right: (1, 8), (1, 9), (2, 8), (2, 9)
-- Gives: (1, 8), (1, 9), (2, 8)
CREATE TABLE a (id BIGINT PRIMARY KEY, y BIGINT, x BIGINT);
INSERT INTO a VALUES (1, 2, 7), (2, 2, 8);
SELECT a.id, g.k FROM a JOIN LATERAL (SELECT b.x + 1 AS k, COUNT(*) AS n FROM a b WHERE b.y = a.y GROUP BY 1) g ON TRUE;
