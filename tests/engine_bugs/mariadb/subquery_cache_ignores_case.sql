-- The results of a correlated subquery are cached under the outer column's collation, so `A` gets
-- the result for `a`.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (A, 65), (a, 97)
-- Gives: (A, 97), (a, 97)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1);
CREATE TABLE word (text VARCHAR(9) COLLATE utf8mb4_general_ci);
INSERT INTO word VALUES ('a'), ('A');
SELECT text, (SELECT ASCII(word.text) FROM a) FROM word;
