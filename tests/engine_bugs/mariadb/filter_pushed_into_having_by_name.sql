-- The outer filter is moved into the subquery's HAVING, where `x` is looked up by name. It then
-- clashes with the group keys that are also called `x`.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1)
-- Gives: error: Column 'x' in ORDER BY is ambiguous
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1);
SELECT t.x
FROM (SELECT COUNT(*) AS x FROM a, a b GROUP BY a.x, b.x) t
WHERE t.x > 0;
