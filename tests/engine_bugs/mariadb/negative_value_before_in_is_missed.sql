-- The two numbers are equal. Sent by a driver as a 64-bit integer, even -1 is missed.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1)
-- Gives: (0)
EXECUTE IMMEDIATE 'SELECT ? IN (SELECT x FROM (SELECT -1099511627776 AS x) t)' USING -1099511627776;
