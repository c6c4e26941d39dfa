-- The logical plan sees that the CASE is never NULL, and the physical plan does not.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (2, 2)
-- Gives: error: Physical input schema should be the same
CREATE TABLE a (x BIGINT, y BIGINT NOT NULL) AS VALUES (1, 2);
SELECT MIN(CASE WHEN x BETWEEN y AND 5 THEN x ELSE y END) AS least, MAX(CASE WHEN x BETWEEN y AND 5 THEN x ELSE y END) AS most FROM a;
