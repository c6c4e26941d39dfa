-- The largest of no days is NULL, so it is unknown whether a day is that one. The server says that it is not.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (NULL)
-- Gives: (0)
CREATE TABLE a (k INT, day DATE);
CREATE TABLE b (k INT, day DATE);
INSERT INTO a VALUES (1, '2024-02-29');
SELECT a.day IN (SELECT MAX(b.day) FROM b WHERE b.k = a.k) FROM a;
