-- The index has the NULLs in the order asked for, yet all of them are read and sorted.
-- The last statement asks whether the two rows cost more than 1,000 steps along the index.
--
-- Seen on: MariaDB 10.11.19
-- Link: none found
-- Right: (0)
-- Gives: (1)
CREATE TABLE a (id INT PRIMARY KEY, x INT, KEY (x, id));
INSERT INTO a SELECT seq, IF(seq % 2, NULL, seq) FROM seq_1_to_20000;
ANALYZE TABLE a;
SET @before = (SELECT variable_value FROM information_schema.session_status WHERE variable_name = 'HANDLER_READ_NEXT');
SELECT id FROM a WHERE x IS NULL ORDER BY x, id LIMIT 2;
SELECT variable_value - @before > 1000 FROM information_schema.session_status WHERE variable_name = 'HANDLER_READ_NEXT';
