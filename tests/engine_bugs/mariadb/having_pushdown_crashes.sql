-- The filter is pushed into HAVING and from there into WHERE, where the server evaluates a group key that
-- comes from a placeholder, and crashes.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (4)
-- Gives: a crash
CREATE TABLE b (x BIGINT, z BIGINT);
INSERT INTO b VALUES (1, 3), (3, 4), (2, -1);
EXECUTE IMMEDIATE '
  SELECT g.z FROM (
    SELECT t.y, ? + t.y AS k, t.z, SUM(t.x) AS s FROM (SELECT ? AS y, b.z, b.x FROM b) t GROUP BY t.y, 2, t.z
  ) g WHERE g.k = g.z' USING 3, 1;
