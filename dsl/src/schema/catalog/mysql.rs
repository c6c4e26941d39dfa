//! How MariaDB and MySQL describe a table.

use super::Catalog;
use crate::schema::literal;
use crate::types::Type;

/// A TIMESTAMP's default is shown in the session's zone, so we leave it out. The catalog would call `naïve` equal to `naive`.
macro_rules! columns {
    ($default:literal) => { concat!("
WITH w AS (SELECT COALESCE(?, DATABASE()) AS db, CONCAT(?) AS name),
k AS (
  SELECT s.column_name, s.index_name, COUNT(*) OVER (PARTITION BY BINARY s.index_name) AS size
  FROM information_schema.statistics s, w WHERE s.table_schema = w.db AND s.table_name = BINARY w.name AND s.non_unique = 0
)
SELECT c.column_name, CONCAT(LOWER(c.data_type), IF(c.column_type LIKE '%unsigned%', ' unsigned', '')),
  c.is_nullable = 'NO', c.column_default IS NOT NULL OR c.extra LIKE '%auto_increment%' OR c.extra LIKE '%GENERATED%',
  BINARY c.column_name IN (SELECT BINARY k.column_name FROM k WHERE  k.index_name = 'PRIMARY'),
  BINARY c.column_name IN (SELECT BINARY k.column_name FROM k WHERE  k.size = 1),
  EXISTS (SELECT 1 FROM information_schema.views v WHERE v.table_schema = w.db AND v.table_name = BINARY w.name),
  ", $default, ", NULL
FROM information_schema.columns c, w
WHERE c.table_schema = w.db AND c.table_name = BINARY w.name
ORDER BY c.ordinal_position") };
}

/// A FULLTEXT or SPATIAL index serves no comparison.
const INDEXES: &str = "
SELECT index_name, non_unique = 0, column_name FROM information_schema.statistics
WHERE table_schema = COALESCE(?, DATABASE()) AND table_name = BINARY ? AND index_type NOT IN ('FULLTEXT', 'SPATIAL')
ORDER BY BINARY index_name, seq_in_index";

/// A role that may only SELECT sees no row of `referential_constraints`.
const REFERENCES: &str = "
WITH w AS (SELECT COALESCE(?, DATABASE()) AS db, CONCAT(?) AS name)
SELECT k.constraint_name, k.referenced_table_schema, k.referenced_table_name, k.referenced_table_schema <=> DATABASE(),
  (SELECT r.delete_rule FROM information_schema.referential_constraints r
    WHERE r.constraint_schema = w.db AND r.table_name = BINARY w.name AND r.constraint_name = BINARY k.constraint_name),
  k.column_name, k.referenced_column_name
FROM information_schema.key_column_usage k, w
WHERE k.table_schema = w.db AND k.table_name = BINARY w.name AND k.referenced_table_name IS NOT NULL
ORDER BY BINARY k.constraint_name, k.ordinal_position";

/// MySQL shows a constant without its quotes, and an expression without its brackets. We add those. It cuts binary
/// data at its first zero, so we leave that out.
pub(crate) const MYSQL: Catalog = Catalog {
    columns: columns!("CASE WHEN c.column_default IS NULL OR c.data_type IN ('timestamp', 'binary', 'varbinary', 'bit') THEN NULL
        WHEN c.extra LIKE '%DEFAULT_GENERATED%' THEN CONCAT('(', c.column_default, ')')
        WHEN c.numeric_precision IS NOT NULL THEN c.column_default ELSE QUOTE(c.column_default) END"),
    literal: literal::from_mysql,
    indexes_json: false, has_forms: false,
    ..MARIADB
};

pub(crate) const MARIADB: Catalog = Catalog {
    columns: columns!(
        "IF(c.data_type = 'timestamp' AND c.column_default <> 'NULL', NULL, c.column_default)"
    ),
    indexes: INDEXES,
    references: REFERENCES,
    exists: "SELECT COUNT(*) > 0 FROM information_schema.tables WHERE table_schema = COALESCE(?, DATABASE()) AND table_name = BINARY ?",
    takes_quoted_name: false,
    fits,
    literal: literal::from_mariadb,
    no_action_is_restrict: true,
    indexes_json: true,
    has_forms: false,
    ignores_case: true,
    name_bytes: None,
    unlisted: &["_rowid", "row_start", "row_end"],
};

fn fits(ty: Type, live: &str) -> bool {
    let is_text = live.ends_with("char") || live.ends_with("text");
    match ty {
        Type::Bool => live.starts_with("tinyint") || live == "bit",
        Type::I8 => live == "tinyint",
        Type::I16 => live == "smallint",
        Type::I32 => matches!(live, "int" | "mediumint"),
        Type::I64 => live == "bigint",
        Type::U8 => live == "tinyint unsigned",
        Type::U16 => matches!(live, "smallint unsigned" | "year"),
        Type::U32 => matches!(live, "int unsigned" | "mediumint unsigned"),
        Type::U64 => matches!(live, "bigint unsigned" | "bit"),
        Type::F32 => live.starts_with("float"),
        Type::F64 => live.starts_with("double"),
        Type::Decimal => live.starts_with("decimal"),
        Type::Text | Type::Defined(_) => {
            is_text || matches!(live, "enum" | "set" | "inet4" | "inet6")
        }
        Type::Bytes => live.ends_with("binary") || live.ends_with("blob"),
        Type::Date => live == "date",
        Type::Time => live == "time",
        Type::Timestamp | Type::TimestampUtc => matches!(live, "datetime" | "timestamp"),
        Type::Uuid => is_text || live == "uuid",
        Type::UuidBytes => fits(Type::Bytes, live),
        Type::Json | Type::Array(_) | Type::Rows => is_text || live == "json",
    }
}
