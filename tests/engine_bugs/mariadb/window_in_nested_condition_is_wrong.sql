-- The CASE takes its ELSE for the first row, though the same condition is true when it is selected alone.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (0), (1)
-- Gives: (0), (0)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
SELECT CASE WHEN x = 9 OR ROW_NUMBER() OVER (ORDER BY x) > 0 AND x < 2 THEN 1 ELSE 0 END FROM a;
