-- Row 2 has no match, so its `seven` is NULL. The subquery is merged, and the window reads 7 there.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1, 7), (2, 7)
-- Gives: (1, 7), (2, 14)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
CREATE TABLE b (x INT);
INSERT INTO b VALUES (1), (3);
SELECT a.x, SUM(t.seven) OVER (ORDER BY a.x)
FROM a LEFT JOIN (SELECT x, 7 AS seven FROM b) t ON t.x = a.x;
