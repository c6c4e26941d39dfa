-- A query's ORDER BY puts NULL first. The one inside GROUP_CONCAT sorts it as 0, so after -1.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (null low high)
-- Gives: (low null high)
CREATE TABLE a (name VARCHAR(9), x INT);
INSERT INTO a VALUES ('high', 1), ('null', NULL), ('low', -1);
SELECT GROUP_CONCAT(name ORDER BY x SEPARATOR ' ') FROM a;
