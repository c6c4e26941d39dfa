-- A subquery in FROM is merged into its parent, and its column is then computed again for each use.
--
-- Seen on: SQLite 3.55.0
-- Link: none found
-- Right: (1), (1)
-- Gives: (0), (0)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
SELECT r = r FROM (SELECT random() AS r FROM a);
