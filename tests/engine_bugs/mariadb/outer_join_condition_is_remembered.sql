-- The condition `a.x = 1` is tested for the first row of `a`, and that answer serves for the second.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1, 2), (2, 0)
-- Gives: (1, 2), (2, 2)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
CREATE TABLE b (x INT);
INSERT INTO b VALUES (1), (2);
SELECT a.x, (SELECT COUNT(c.x) FROM b LEFT JOIN b c ON b.x = c.x AND a.x = 1) FROM a;
