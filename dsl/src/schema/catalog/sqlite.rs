//! How SQLite describes a table.

use super::Catalog;
use crate::schema::literal;
use crate::types::Type;

/// A lone `INTEGER` primary key is the row id: never NULL, and filled by SQLite.
const COLUMNS: &str = "
WITH c AS (SELECT * FROM pragma_table_xinfo(?2, ?1)),
k AS (SELECT COUNT(*) AS size FROM c WHERE pk)
SELECT c.name, LOWER(c.type),
  c.\"notnull\" OR c.pk > 0,
  c.dflt_value IS NOT NULL OR c.hidden > 0 OR (c.pk AND k.size = 1 AND UPPER(c.type) = 'INTEGER'),
  c.pk > 0,
  (c.pk AND k.size = 1) OR EXISTS (
    SELECT 1 FROM pragma_index_list(?2, ?1) i
    WHERE i.\"unique\" AND NOT i.partial
      AND (SELECT COUNT(*) = 1 AND MAX(name) = c.name FROM pragma_index_info(i.name, ?1))),
  EXISTS (SELECT 1 FROM pragma_table_list(?2) l WHERE l.type = 'view' AND l.schema = COALESCE(?1, l.schema)),
  c.dflt_value, NULL
FROM c, k";

/// The row id is a key too, but has no entry among the indexes.
const INDEXES: &str = "
SELECT name, is_unique, column_name FROM (
  SELECT i.name, i.\"unique\" AS is_unique, c.name AS column_name, c.seqno AS place
  FROM pragma_index_list(?2, ?1) i, pragma_index_info(i.name, ?1) c WHERE NOT i.partial
  UNION ALL
  SELECT '', 1, name, pk FROM pragma_table_xinfo(?2, ?1)
  WHERE pk AND NOT EXISTS (SELECT 1 FROM pragma_index_list(?2, ?1) WHERE origin = 'pk')
) ORDER BY name, place";

/// A reference that names no columns is to its parent's primary key.
const REFERENCES: &str = "
SELECT CAST(f.id AS TEXT), NULL, f.\"table\", 1, f.on_delete, f.\"from\",
  COALESCE(f.\"to\", (SELECT p.name FROM pragma_table_xinfo(f.\"table\", ?1) p WHERE p.pk = f.seq + 1))
FROM pragma_foreign_key_list(?2, ?1) f ORDER BY f.id, f.seq";

pub(crate) const CATALOG: Catalog = Catalog {
    columns: COLUMNS,
    indexes: INDEXES,
    references: REFERENCES,
    exists: "SELECT EXISTS (SELECT 1 FROM pragma_table_xinfo(?2, ?1))",
    takes_quoted_name: false,
    fits,
    literal: literal::from_sqlite,
    no_action_is_restrict: false,
    indexes_json: true,
    has_forms: true,
    ignores_case: true,
    name_bytes: None,
    unlisted: &["rowid", "_rowid_", "oid"],
};

/// A declared type is only a hint, so this asks whether it says something else.
fn fits(ty: Type, declared: &str) -> bool {
    let says = |words: &[&str]| words.iter().any(|word| declared.contains(word));
    let is_text = says(&["char", "clob", "text"]);
    declared.is_empty()
        || declared == "any"
        || match ty {
            Type::Bool => says(&["int", "bool"]),
            Type::F32 | Type::F64 | Type::Decimal => says(&["real", "floa", "doub", "num", "dec"]),
            Type::Text | Type::Defined(_) => is_text,
            Type::Bytes | Type::UuidBytes => says(&["blob", "binary"]),
            Type::Date | Type::Time | Type::Timestamp | Type::TimestampUtc => {
                is_text || says(&["date", "time"])
            }
            Type::Uuid => is_text || says(&["uuid"]),
            Type::Json | Type::Array(_) | Type::Rows => is_text || says(&["json"]),
            _ => says(&["int"]),
        }
}
