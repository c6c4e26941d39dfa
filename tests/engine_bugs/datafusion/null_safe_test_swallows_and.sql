-- The parser takes all that follows IS NOT DISTINCT FROM for its right side, here `TRUE AND FALSE`.
--
-- Seen on: DataFusion 55.3.0
-- Link: https://github.com/apache/datafusion/issues/23692
-- Right: (false)
-- Gives: (true)
SELECT FALSE IS NOT DISTINCT FROM TRUE AND FALSE;
