-- The second columns differ, so the rows are unequal whatever the NULL stands for. IS NULL calls
-- the comparison unknown all the same.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (0)
-- Gives: (1)
CREATE TABLE a (x INT, y INT);
INSERT INTO a VALUES (NULL, 3);
SELECT ((1, 2) = (SELECT x, y FROM a)) IS NULL;
