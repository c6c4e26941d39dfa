-- The filter is moved into the grouped subquery, as its HAVING, and keeps one of the two groups that match.
-- With 0 in place of the placeholder, both are kept. With a subquery or a REGEXP there, they are not.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (2, 2), (3, 3)
-- Gives: (3, 3)
CREATE TABLE a (x BIGINT);
INSERT INTO a VALUES (1);
CREATE TABLE b (y BIGINT);
INSERT INTO b VALUES (2), (3);
EXECUTE IMMEDIATE '
  SELECT * FROM (SELECT b.y, a.x * b.y + ? AS computed FROM a CROSS JOIN b GROUP BY 1, 2) t
  WHERE computed = y' USING 0;
