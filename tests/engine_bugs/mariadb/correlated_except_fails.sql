-- The EXCEPT fills a temporary table for each outer row. With a NULL in a long text, the second time fails.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: no rows
-- Gives: error: Index is corrupted
CREATE TABLE a (x INT, y LONGTEXT);
INSERT INTO a VALUES (1, NULL), (2, NULL);
SELECT x FROM a b WHERE EXISTS (SELECT x, y FROM a WHERE x >= b.x EXCEPT SELECT x, y FROM a);
