-- A prepared statement remembers that its first list was empty. NULL is outside an empty list, so
-- it then passes for being outside any list.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (2)
-- Gives: (2), (NULL)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2), (NULL);
PREPARE query FROM '
  SELECT x FROM a
  WHERE x NOT IN (SELECT v FROM JSON_TABLE(?, ''$[*]'' COLUMNS (v INT PATH ''$'')) AS list)';
EXECUTE query USING '[]';
EXECUTE query USING '[1]';
