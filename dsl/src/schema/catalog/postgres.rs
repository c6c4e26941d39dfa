//! How PostgreSQL describes a table.

use super::Catalog;
use crate::types::Type;

/// A domain is followed to its base type, and can make its column NOT NULL.
const COLUMNS: &str = "
WITH RECURSIVE c AS (
  SELECT attrelid, attnum, attname, atttypid AS type, attnotnull AS not_null, atthasdef OR attidentity <> '' OR attnum < 0 AS has_default
  FROM pg_attribute WHERE attrelid = TO_REGCLASS($1) AND attnum <> 0 AND NOT attisdropped
  UNION ALL
  SELECT attrelid, attnum, attname, t.typbasetype, not_null OR t.typnotnull, has_default OR t.typdefault IS NOT NULL
  FROM c JOIN pg_type t ON t.oid = c.type AND t.typtype = 'd'
)
SELECT c.attname::TEXT, CASE t.typtype WHEN 'e' THEN 'enum ' ELSE '' END || t.typname, c.not_null, c.has_default,
  EXISTS (SELECT FROM pg_constraint k WHERE k.conrelid = c.attrelid AND k.contype = 'p' AND c.attnum = ANY(k.conkey)),
  EXISTS (SELECT FROM pg_index i WHERE i.indrelid = c.attrelid AND i.indisunique AND i.indpred IS NULL AND i.indnkeyatts = 1 AND i.indkey[0] = c.attnum),
  r.relkind NOT IN ('r', 'p')
FROM c JOIN pg_type t ON t.oid = c.type AND t.typtype <> 'd' JOIN pg_class r ON r.oid = c.attrelid
ORDER BY c.attnum";

pub(crate) const CATALOG: Catalog = Catalog {
    columns: COLUMNS,
    takes_quoted_name: true,
    fits,
    ignores_case: false,
    unlisted: &[],
};

fn fits(ty: Type, live: &str) -> bool {
    let is_text = matches!(live, "text" | "varchar" | "bpchar" | "name" | "citext");
    match ty {
        // The types of the system columns, such as `xmin`.
        Type::U32 | Type::I64 | Type::U64 | Type::Text if matches!(live, "xid" | "cid" | "oid") => {
            true
        }
        Type::Text if live == "tid" => true,
        Type::Bool => live == "bool",
        Type::I8 | Type::U8 | Type::I16 => live == "int2",
        Type::U16 | Type::I32 => live == "int4",
        Type::U32 | Type::I64 | Type::U64 => live == "int8",
        Type::F32 => live == "float4",
        Type::F64 => live == "float8",
        Type::Decimal => live == "numeric",
        Type::Text => is_text,
        Type::Defined(definition) => match definition.postgres_type {
            Some(name) if definition.labels.is_some() => {
                live.strip_prefix("enum ") == name.rsplit('.').next()
            }
            Some(name) => Some(live) == name.rsplit('.').next(),
            None => is_text || live.starts_with("enum "),
        },
        Type::Bytes => live == "bytea",
        Type::Date => live == "date",
        Type::Time => live == "time",
        Type::Timestamp => live == "timestamp",
        Type::TimestampUtc => live == "timestamptz",
        Type::Uuid | Type::UuidBytes => live == "uuid",
        Type::Array(element) => live
            .strip_prefix('_')
            .is_some_and(|live| fits(*element, live)),
        Type::Rows => false,
        Type::Json => matches!(live, "json" | "jsonb"),
    }
}

pub(crate) const TYPE_IS_MISSING: &str = "SELECT TO_REGTYPE($1) IS NULL";
