-- An EXISTS over JSON_TABLE becomes a join that reads the elements before the row that holds them.
--
-- Seen on: MySQL 8.4.2
-- Mended in: MySQL 9.6.0
-- Link: none found
-- Right: (2)
-- Gives: (0)
CREATE TABLE a (x INT, tags JSON);
INSERT INTO a VALUES (1, '["rust"]'), (2, '["rust"]');
SELECT COUNT(*) FROM a WHERE EXISTS (
  SELECT 1 FROM JSON_TABLE(a.tags, '$[*]' COLUMNS (v TEXT PATH '$')) e WHERE v = 'rust');
