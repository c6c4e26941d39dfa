-- A required column that a BEFORE trigger fills can be left out of INSERT .. VALUES, but not of INSERT .. SELECT.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: no rows
-- Gives: error: doesn't have a default value
CREATE TABLE a (x INT, y INT NOT NULL);
CREATE TRIGGER fill BEFORE INSERT ON a FOR EACH ROW SET NEW.y = 2;
INSERT INTO a (x) VALUES (1);
INSERT INTO a (x) SELECT 1;
