-- The remainder keeps the sign of a negative decimal even when it is zero, and then is less than 0.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1)
-- Gives: (0)
SELECT -3.0 % 1 = 0;
