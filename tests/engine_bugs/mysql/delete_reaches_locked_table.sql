-- A DELETE also removes the rows that its subquery locks in another table.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1)
-- Gives: (0)
CREATE TABLE parent (id INT PRIMARY KEY);
CREATE TABLE child (id INT PRIMARY KEY, parent INT);
INSERT INTO parent VALUES (1);
INSERT INTO child VALUES (1, 1);
DELETE FROM child WHERE EXISTS (SELECT 1 FROM parent WHERE parent.id = child.parent FOR UPDATE);
SELECT COUNT(*) FROM parent;
