//! How PostgreSQL describes a table.

use super::Catalog;
use crate::schema::literal;
use crate::types::Type;

/// A domain is followed to its base type, and can make its column NOT NULL or give it a default. An array is
/// followed to its element, whose domain says nothing about the column.
///
/// The session decides how a default is shown. Without `standard_conforming_strings` each backslash is doubled,
/// which we undo. A negative `extra_float_digits` rounds a float, which we then leave out.
const COLUMNS: &str = "
WITH RECURSIVE c AS (
  SELECT attrelid, attnum, attname, atttypid AS type, 
    attnotnull AND NOT EXISTS (SELECT FROM pg_constraint n WHERE n.conrelid = attrelid AND n.contype = 'n' AND NOT n.convalidated AND n.conkey[1] = attnum) AS not_null,
    atthasdef OR attidentity <> '' OR attnum < 0 AS has_default,
    (SELECT PG_GET_EXPR(adbin, adrelid) FROM pg_attrdef WHERE adrelid = attrelid AND adnum = attnum) AS fill,
    ''::TEXT AS brackets, ''::TEXT COLLATE \"C\" AS domains, 0 AS depth
  FROM pg_attribute WHERE attrelid = TO_REGCLASS($1) AND attnum <> 0 AND NOT attisdropped
  UNION ALL
  SELECT attrelid, attnum, attname, COALESCE(e.oid, t.typbasetype),
    not_null OR (brackets = '' AND t.typnotnull), has_default OR (brackets = '' AND t.typdefault IS NOT NULL),
    COALESCE(fill, CASE brackets WHEN '' THEN PG_GET_EXPR(t.typdefaultbin, 0) END),
    brackets || CASE t.typtype WHEN 'd' THEN '' ELSE '[]' END,
    domains || t.typname || brackets || CHR(10), depth + 1
  FROM c JOIN pg_type t ON t.oid = c.type LEFT JOIN pg_type e ON e.oid = t.typelem AND e.typarray = t.oid
  WHERE t.typtype = 'd' OR e.oid IS NOT NULL
)
SELECT DISTINCT ON (c.attnum) c.attname::TEXT, CASE t.typtype WHEN 'e' THEN 'enum ' ELSE '' END || t.typname || c.brackets, c.not_null, c.has_default,
  EXISTS (SELECT FROM pg_constraint k WHERE k.conrelid = c.attrelid AND k.contype = 'p' AND c.attnum = ANY(k.conkey)),
  EXISTS (SELECT FROM pg_index i WHERE i.indrelid = c.attrelid AND i.indisunique AND i.indisvalid AND i.indpred IS NULL AND i.indnkeyatts = 1 AND i.indkey[0] = c.attnum),
  r.relkind NOT IN ('r', 'p'),
  CASE WHEN t.typname IN ('float4', 'float8') AND CURRENT_SETTING('extra_float_digits')::INT < 0 THEN NULL
    WHEN CURRENT_SETTING('standard_conforming_strings') = 'on' THEN c.fill
    ELSE REPLACE(c.fill, REPEAT(CHR(92), 2), CHR(92)) END,
  c.domains
FROM c JOIN pg_type t ON t.oid = c.type JOIN pg_class r ON r.oid = c.attrelid
ORDER BY c.attnum, c.depth DESC";

/// The columns after `indnkeyatts` are those of INCLUDE.
const INDEXES: &str = "
SELECT r.relname::TEXT, i.indisunique, a.attname::TEXT
FROM pg_index i JOIN pg_class r ON r.oid = i.indexrelid
  CROSS JOIN UNNEST(i.indkey::INT2[]) WITH ORDINALITY k (attnum, place)
  LEFT JOIN pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = k.attnum
WHERE i.indrelid = TO_REGCLASS($1) AND i.indisvalid AND i.indpred IS NULL AND k.place <= i.indnkeyatts
ORDER BY r.relname, k.place";

/// One with PERIOD matches by overlap, and not by equality. Before version 18 the catalog has no column for that.
const REFERENCES: &str = "
SELECT f.conname::TEXT, n.nspname::TEXT, p.relname::TEXT, PG_TABLE_IS_VISIBLE(p.oid),
  CASE f.confdeltype WHEN 'a' THEN 'NO ACTION' WHEN 'r' THEN 'RESTRICT' WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' ELSE 'SET DEFAULT' END,
  a.attname::TEXT, b.attname::TEXT
FROM pg_constraint f JOIN pg_class p ON p.oid = f.confrelid JOIN pg_namespace n ON n.oid = p.relnamespace
  CROSS JOIN UNNEST(f.conkey, f.confkey) WITH ORDINALITY k (own, parents, place)
  JOIN pg_attribute a ON a.attrelid = f.conrelid AND a.attnum = k.own
  JOIN pg_attribute b ON b.attrelid = f.confrelid AND b.attnum = k.parents
WHERE f.conrelid = TO_REGCLASS($1) AND f.contype = 'f' AND TO_JSONB(f) ->> 'conperiod' IS DISTINCT FROM 'true'
ORDER BY f.conname, k.place";

pub(crate) const CATALOG: Catalog = Catalog {
    columns: COLUMNS,
    indexes: INDEXES,
    references: REFERENCES,
    exists: "SELECT TO_REGCLASS($1) IS NOT NULL",
    takes_quoted_name: true,
    fits,
    literal: literal::from_postgres,
    no_action_is_restrict: false,
    indexes_json: true,
    has_forms: false,
    ignores_case: false,
    name_bytes: Some(63),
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
            Some(name) => {
                Some(live.strip_prefix("enum ").unwrap_or(live)) == name.rsplit('.').next()
            }
            None => is_text || (live.starts_with("enum ") && !live.ends_with("[]")),
        },
        Type::Bytes => live == "bytea",
        Type::Date => live == "date",
        Type::Time => live == "time",
        Type::Timestamp => live == "timestamp",
        Type::TimestampUtc => live == "timestamptz",
        Type::Uuid | Type::UuidBytes => live == "uuid",
        Type::Array(element) => live
            .strip_suffix("[]")
            .is_some_and(|live| fits(*element, live)),
        Type::Rows => false,
        Type::Json => matches!(live, "json" | "jsonb"),
    }
}

pub(crate) const TYPE_IS_MISSING: &str = "SELECT TO_REGTYPE($1) IS NULL";
