-- An EXCEPT that reads an outer value keeps the rows that it found for an earlier outer row.
--
-- Seen on: MySQL 8.4.2
-- Mended in: MySQL 9.6.0
-- Link: none found
-- Right: (1), (2)
-- Gives: (1), (2), (3)
CREATE TABLE a (x BIGINT);
INSERT INTO a VALUES (1), (2), (3);
SELECT x FROM a WHERE EXISTS (SELECT x FROM a b WHERE b.x >= a.x EXCEPT SELECT x FROM a c WHERE c.x <> 2);
