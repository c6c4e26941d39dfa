-- A float in JSON text is read as a neighbouring float.
--
-- Seen on: MySQL 8.4.2
-- Mended in: MySQL 9.6.0
-- Link: none found
-- Right: (97.96215956506859)
-- Gives: (97.9621595650686)
SELECT CAST('97.96215956506859' AS JSON);
