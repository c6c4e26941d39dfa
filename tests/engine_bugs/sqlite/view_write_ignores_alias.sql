-- An update of a view accepts an alias, but its WHERE does not know it.
--
-- Seen on: SQLite 3.55.0
-- Link: none found
-- Right: no rows
-- Gives: error: no such column: t.x
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
CREATE VIEW v AS SELECT x FROM a;
CREATE TRIGGER write INSTEAD OF UPDATE ON v BEGIN UPDATE a SET x = new.x WHERE x = old.x; END;
UPDATE v AS t SET x = 3 WHERE t.x = 1;
