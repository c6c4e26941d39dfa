-- An outer column in a subquery's HAVING is taken for the later item of the outer select list, and
-- refused. With the two items swapped, the query runs.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (2, 1), (2, 2)
-- Gives: error: Reference 'x' not supported (forward reference in item list)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
SELECT (SELECT COUNT(*) FROM a b HAVING COUNT(*) >= a.x), a.x FROM a;
