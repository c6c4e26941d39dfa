-- The index is searched by `<=>`, and the `=` beside it is dropped as if the search had tested it.
-- So NULL matches NULL.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1)
-- Gives: (1), (NULL)
CREATE TABLE a (y INT);
INSERT INTO a VALUES (NULL), (1);
CREATE TABLE b (y INT, KEY (y));
INSERT INTO b VALUES (NULL), (1), (2), (3);
SELECT a.y FROM a JOIN b ON a.y <=> b.y AND a.y = b.y;
