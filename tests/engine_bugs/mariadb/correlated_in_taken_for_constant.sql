-- With an uncorrelated subquery on its left, a correlated IN is computed for the first outer row,
-- and that answer serves for the rest.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1, 0), (2, 1)
-- Gives: (1, 1), (2, 1)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
SELECT x, (SELECT MAX(x) FROM a) IN (SELECT b.x FROM a b WHERE b.x = a.x) FROM a;
