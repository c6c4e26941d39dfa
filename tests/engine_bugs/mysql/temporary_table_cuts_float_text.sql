-- A temporary table keeps only 22 characters of a float's text. Here the exponent is cut.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (-1.2345678901234567e-100)
-- Gives: (-1.2345678901234567e-1)
CREATE TABLE a (x DOUBLE);
INSERT INTO a VALUES (-1.2345678901234567e-100);
SELECT * FROM (SELECT DISTINCT CONCAT(x) FROM a) t;
