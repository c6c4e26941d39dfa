-- The planner adds the limit and the offset, and the sum overflows to a negative limit. The linked
-- change mends that.
--
-- Seen on: not run; read in the linked change
-- Link: https://github.com/apache/doris/pull/64633
-- Right: no rows
-- Gives: error: the query times out
SELECT x FROM (SELECT 1 AS x UNION ALL SELECT 2) t
ORDER BY x LIMIT 9223372036854775807 OFFSET 9223372036854775807;
