-- A subquery with no FROM is replaced by its value, though its LIMIT leaves no row.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (NULL)
-- Gives: (1)
SELECT (SELECT 1 LIMIT 0);
