-- An output cannot have the name of a column that the query is sorted by, even where that column is
-- named with its table.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (1), (2)
-- Gives: error: qualified field name a.y and unqualified field name y which would be ambiguous
CREATE TABLE a (x INT, y INT) AS VALUES (1, 1), (2, NULL);
SELECT x AS y FROM a ORDER BY a.y;
