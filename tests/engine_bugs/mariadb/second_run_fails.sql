-- The first run of a prepared statement rewrites its subqueries, and the second cannot find their
-- columns.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1)
-- Gives: error: Unknown column 't.n' in 'WHERE'
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
CREATE TABLE b (x INT);
INSERT INTO b VALUES (1), (3);
PREPARE query FROM '
  SELECT x FROM (SELECT x, COUNT(*) AS n FROM a GROUP BY x) t
  WHERE x IN (SELECT b.x FROM b WHERE b.x >= t.n)';
EXECUTE query;
EXECUTE query;
