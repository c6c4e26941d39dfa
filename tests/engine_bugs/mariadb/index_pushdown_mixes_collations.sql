-- The subquery's rows get an index that ignores case. The exact comparison is then tested on that
-- index, where `A` is taken for `a`, and the row is lost. The columns' length matters: with
-- VARCHAR(9), the row is found.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (A)
-- Gives: no rows
CREATE TABLE a (loose VARCHAR(200) COLLATE utf8mb4_general_ci);
INSERT INTO a VALUES ('a'), ('A');
CREATE TABLE b (
  exact VARCHAR(200) COLLATE utf8mb4_nopad_bin,
  loose VARCHAR(200) COLLATE utf8mb4_general_ci
);
INSERT INTO b VALUES ('A', 'A');
SELECT t.loose
FROM b JOIN (
  SELECT DISTINCT a.loose, CAST(a.loose AS BINARY) AS bytes
  FROM a LEFT JOIN a c ON a.loose = c.loose
) t ON b.exact = t.loose AND t.loose = b.loose;
