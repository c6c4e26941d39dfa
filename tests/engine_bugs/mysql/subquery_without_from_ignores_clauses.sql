-- A subquery with no FROM is replaced by its value, though its LIMIT leaves no row.
--
-- Seen on: MySQL 8.4.2
-- Mended in: MySQL 9.6.0
-- Link: none found
-- Right: (NULL)
-- Gives: (1)
SELECT (SELECT 1 LIMIT 0);
