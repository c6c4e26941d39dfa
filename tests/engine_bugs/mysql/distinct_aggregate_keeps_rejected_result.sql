-- In a correlated subquery, a DISTINCT aggregate over no rows gives the previous outer row's result, if a HAVING rejected that.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1, NULL), (2, 0)
-- Gives: (1, NULL), (2, 1)
CREATE TABLE a (id BIGINT PRIMARY KEY, x BIGINT);
INSERT INTO a VALUES (1, 7), (2, 0);
SELECT a.id, (SELECT COUNT(DISTINCT b.x) FROM a b WHERE b.x < a.x HAVING MIN(b.x) IS NULL) FROM a;
