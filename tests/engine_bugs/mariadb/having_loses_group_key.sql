-- HAVING does not find a group key when another key has the same column name.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1), (1)
-- Gives: error: Unknown column 'a.x' in 'HAVING'
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
SELECT COUNT(*) FROM a, a b GROUP BY a.x, b.x HAVING a.x > 1;
