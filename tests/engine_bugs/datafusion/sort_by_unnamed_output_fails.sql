-- The planner takes this sort key for an ungrouped column. With an alias on the output, the query
-- runs. The library writes `string_agg` in this form.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (1), (2)
-- Gives: error: Column in ORDER BY must be in GROUP BY or an aggregate function
CREATE TABLE a (x INT) AS VALUES (1), (2);
SELECT ARRAY_TO_STRING(ARRAY_AGG(CAST(x AS VARCHAR)), ',') FROM a GROUP BY x ORDER BY 1;
