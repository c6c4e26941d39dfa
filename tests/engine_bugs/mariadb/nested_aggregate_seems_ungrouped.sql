-- The innermost subquery reads `b.x`. Inside the argument of another aggregate, the server takes that
-- for a column that is selected beside COUNT(*).
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (2)
-- Gives: error: Mixing of GROUP columns
SET sql_mode = 'ONLY_FULL_GROUP_BY';
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
SELECT SUM((SELECT COUNT(*) FROM a b WHERE EXISTS (SELECT 1 FROM a c WHERE c.x < b.x))) FROM a;
