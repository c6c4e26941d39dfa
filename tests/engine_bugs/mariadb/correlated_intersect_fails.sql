-- The INTERSECT fills a temporary table for each outer row. With a NULL in a long text, a later time fails.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1), (2), (3)
-- Gives: error: Table file is corrupted
CREATE TABLE a (x INT, y LONGTEXT, z LONGTEXT);
INSERT INTO a VALUES (1, NULL, 'a'), (2, NULL, 'b'), (3, 'q', NULL);
SELECT x FROM a b WHERE NOT EXISTS (SELECT y, y FROM a WHERE x >= b.x INTERSECT SELECT y, z FROM a);
