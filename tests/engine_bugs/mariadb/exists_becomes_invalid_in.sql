-- The optimizer turns the EXISTS into an IN with a subquery in its left side, which the server then
-- refuses to run.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1)
-- Gives: error: doesn't yet support 'SUBQUERY in ROW in left expression of IN/ALL/ANY'
CREATE TABLE a (x INT);
INSERT INTO a VALUES (1), (2);
CREATE TABLE b (x INT);
INSERT INTO b VALUES (1), (3);
SELECT x FROM a
WHERE EXISTS (
  SELECT 1 FROM b WHERE b.x = (SELECT COUNT(*) FROM b c WHERE c.x = a.x) AND b.x = a.x
);
