-- A SELECT that reads a JSON_TABLE cannot take a lock.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1)
-- Gives: error: appears in multiple locking clauses
SELECT v FROM JSON_TABLE('[1]', '$[*]' COLUMNS (v INT PATH '$')) t FOR UPDATE;
