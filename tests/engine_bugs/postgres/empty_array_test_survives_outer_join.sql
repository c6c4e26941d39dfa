-- The planner expects `= ANY` to be NULL where its column is, and so computes it after the join. With an
-- empty array it is false.
--
-- Seen on: PostgreSQL 15.18
-- Mended in: PostgreSQL 15.20
-- Link: none found
-- Right: (1, NULL)
-- Gives: (1, f)
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1);
CREATE TABLE b (x INT);
SELECT a.x, t.found FROM a LEFT JOIN (SELECT x, x = ANY('{}') AS found FROM b) t ON a.x = t.x;
