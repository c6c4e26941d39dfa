-- Two rows differ if any column does, but MySQL takes a NULL in one column to drop the row, and makes the join an inner one.
--
-- Seen on: MySQL 8.4.2
-- Link: none found
-- Right: (1)
-- Gives: no rows
CREATE TABLE a (x BIGINT);
CREATE TABLE b (x BIGINT);
INSERT INTO b VALUES (1);
SELECT b.x FROM b LEFT JOIN a ON a.x = b.x WHERE NOT ((b.x, a.x) = (SELECT COUNT(*), COUNT(*) FROM a c WHERE c.x = b.x));
