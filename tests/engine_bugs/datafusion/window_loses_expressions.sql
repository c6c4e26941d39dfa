-- A window is ordered by an expression, and the planner then rejects its own plan as not sorted by
-- it.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (1), (2)
-- Gives: error: SanityCheckPlan
CREATE TABLE a (x INT, y INT) AS VALUES (1, 1), (2, NULL);
SELECT ROW_NUMBER() OVER (ORDER BY x <= COALESCE(y, x)) FROM a;
