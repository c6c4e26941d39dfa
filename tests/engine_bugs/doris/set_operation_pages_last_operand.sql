-- An ORDER BY or a LIMIT after a set operation applies to its last SELECT alone. Newer versions
-- apply it to the whole, unless `enable_ansi_query_organization_behavior` is off, as it is after an
-- upgrade from 3.x.
--
-- Seen on: not run; read in the linked change and in Doris's parser tests
-- Link: https://github.com/apache/doris/pull/49465
-- Right: (1)
-- Gives: (1), (2)
SELECT 1 AS x UNION ALL SELECT 2 AS x ORDER BY x LIMIT 1;
