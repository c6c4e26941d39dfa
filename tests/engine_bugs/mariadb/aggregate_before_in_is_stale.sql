-- The least values of groups 2 and 4 are in `b`. The server looks up another value than each group's, and finds none.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (2), (4)
-- Gives: no rows
CREATE TABLE a (k INT, x INT);
CREATE TABLE b (x INT);
INSERT INTO a VALUES (1, 5), (2, 3), (3, NULL), (4, 2), (4, 7);
INSERT INTO b VALUES (3), (2), (8), (9), (NULL);
SELECT k FROM a GROUP BY k HAVING MIN(x) IN (SELECT x FROM b);
