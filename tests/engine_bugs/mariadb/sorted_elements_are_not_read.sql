-- Each array's first element is in that array. For the second row, the server finds none that is.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (3), (9)
-- Gives: (3), (NULL)
CREATE TABLE a (items JSON);
INSERT INTO a VALUES ('[3, 0]'), ('[9, 1]');
SET optimizer_switch = 'exists_to_in=off';
SELECT (
  SELECT e.v FROM JSON_TABLE(a.items, '$[*]' COLUMNS (k FOR ORDINALITY, v BIGINT PATH '$')) e
  WHERE EXISTS (SELECT 1 FROM JSON_TABLE(a.items, '$[*]' COLUMNS (v BIGINT PATH '$')) f WHERE f.v = e.v)
  ORDER BY e.k LIMIT 1
) FROM a;
