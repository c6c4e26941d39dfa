-- JSON_TABLE refuses a document that a subquery gives.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1)
-- Gives: error: Incorrect arguments to JSON_TABLE
CREATE TABLE a (tags JSON);
INSERT INTO a VALUES ('["rust"]');
SELECT COUNT(*) FROM JSON_TABLE((SELECT tags FROM a), '$[*]' COLUMNS (v TEXT PATH '$')) e;
