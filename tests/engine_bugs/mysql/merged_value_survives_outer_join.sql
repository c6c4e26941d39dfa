-- A constant from the missing side of an outer join is not NULL to the condition of a later join.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1, 1), (2, NULL)
-- Gives: (1, 1), (2, 1)
CREATE TABLE a (x INT PRIMARY KEY);
INSERT INTO a VALUES (1), (2);
SELECT a.x, s.n FROM a
  LEFT JOIN (SELECT x, 7 AS seven FROM a WHERE x IN (1, 3)) b ON a.x = b.x
  LEFT JOIN (SELECT x + 6 AS k, COUNT(*) AS n FROM a GROUP BY 1) s ON b.seven = s.k;
