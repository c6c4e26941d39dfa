-- A LATERAL subquery over JSON_TABLE fails on the right of an outer join.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1)
-- Gives: error: Incorrect arguments to JSON_TABLE
CREATE TABLE a (x INT, tags JSON);
INSERT INTO a VALUES (1, '["rust"]'), (2, '["rust"]');
SELECT COUNT(v) FROM (SELECT * FROM a) a LEFT JOIN LATERAL (
  SELECT v FROM JSON_TABLE(a.tags, '$[*]' COLUMNS (v TEXT PATH '$')) e WHERE a.x = 1) l ON TRUE;
