-- The join makes the two loose columns equal, so the server reads 'a' where NULLIF should give 'A'.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (1)
-- Gives: (0)
CREATE TABLE a (strict VARCHAR(9) COLLATE utf8mb4_bin, loose VARCHAR(9) COLLATE utf8mb4_general_ci);
INSERT INTO a VALUES ('a', 'a');
CREATE TABLE b (loose VARCHAR(9) COLLATE utf8mb4_general_ci);
INSERT INTO b VALUES ('A');
SELECT COUNT(*) FROM a JOIN b ON a.loose = b.loose WHERE a.strict > NULLIF(b.loose, 'x');
