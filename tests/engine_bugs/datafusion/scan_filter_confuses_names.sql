-- Both columns of the condition are called `id`, and both are taken for that of `b`, whose file is then skipped.
--
-- Seen on: DataFusion 55.3.0
-- Link: none found
-- Right: (0, NULL)
-- Gives: no rows
CREATE TABLE m (id BIGINT NOT NULL, z BIGINT) AS VALUES (0, -1), (1, 1);
COPY m TO '{folder}/k.parquet';
CREATE EXTERNAL TABLE k (id BIGINT NOT NULL, z BIGINT) STORED AS PARQUET LOCATION '{folder}/k.parquet';
SELECT b.id AS b_id, a.id AS a_id FROM k a RIGHT JOIN k b ON a.z = b.id WHERE a.id = 1 AND b.id > 1 OR a.id > 1 OR a.id IS NULL;
