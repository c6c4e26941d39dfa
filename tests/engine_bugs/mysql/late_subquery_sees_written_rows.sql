-- The first row does not need the subquery. By the time that it runs, that row has been changed.
-- A DELETE and an INSERT .. SELECT go wrong in the same way.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1, 100), (2, 3)
-- Gives: (1, 100), (2, 102)
CREATE TABLE a (id INT PRIMARY KEY, x INT);
INSERT INTO a VALUES (1, 1), (2, 2);
UPDATE a SET x = CASE WHEN id = 1 THEN 100 ELSE (SELECT SUM(x) FROM (SELECT x FROM a LIMIT 9) page) END;
SELECT * FROM a;
