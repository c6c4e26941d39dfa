-- A subquery in FROM is merged into its parent, and its column is then computed again for each use.
-- RAND() and UUID() stop the merge, but a stored function that is not deterministic does not.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1), (1)
-- Gives: (0), (0)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
CREATE FUNCTION draw() RETURNS CHAR(36) NOT DETERMINISTIC NO SQL RETURN UUID();
SELECT r = r FROM (SELECT draw() AS r FROM a) t;
