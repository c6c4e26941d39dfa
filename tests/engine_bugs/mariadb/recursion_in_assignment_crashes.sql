-- The update is prepared, has several tables, and reads a recursive CTE in its SET. The server dies when it runs it.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: no rows
-- Gives: a crash
CREATE TABLE a (x INT);
PREPARE s FROM 'UPDATE a, (SELECT 1) one SET a.x = (WITH RECURSIVE r AS (SELECT x FROM a UNION ALL SELECT x FROM r WHERE FALSE) SELECT COUNT(*) FROM r)';
EXECUTE s;
