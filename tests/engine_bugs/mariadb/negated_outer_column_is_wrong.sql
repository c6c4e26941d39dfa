-- In a prepared statement, a subquery does not see that `NOT t.flag` is true, where `t` is an outer CTE.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1)
-- Gives: (0)
CREATE TABLE a (flag BOOLEAN);
INSERT INTO a VALUES (0);
EXECUTE IMMEDIATE '
  WITH t AS (SELECT * FROM a)
  SELECT (SELECT COUNT(*) FROM a WHERE (NOT t.flag) OR a.flag) FROM t';
