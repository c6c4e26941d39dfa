//! Which of PostgreSQL's types goes with which of a field's.

use crate::schema::model::{Element, Holds};
use crate::types::Type;

pub(super) fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Bool => "BOOLEAN",
        Type::I8 | Type::U8 | Type::I16 => "SMALLINT",
        Type::U16 | Type::I32 => "INTEGER",
        Type::U32 | Type::I64 | Type::U64 => "BIGINT",
        Type::F32 => "REAL",
        Type::F64 => "DOUBLE PRECISION",
        Type::Decimal => "NUMERIC",
        Type::Text | Type::Defined(_) => "TEXT",
        Type::Bytes => "BYTEA",
        Type::Date => "DATE",
        Type::Time => "TIME",
        Type::Timestamp => "TIMESTAMP",
        Type::TimestampUtc => "TIMESTAMPTZ",
        Type::Uuid | Type::UuidBytes => "UUID",
        Type::Json => "JSONB",
        Type::Rows => "RECORD[]",
        // The caller adds the brackets.
        Type::Array(element) => type_name(*element),
    }
}

/// The type that suits a column best.
pub(super) fn builtin(schema: &str, name: &str) -> Option<Type> {
    Some(match name {
        "citext" => Type::Text,
        _ if schema != "pg_catalog" => return None,
        "bool" => Type::Bool,
        "int2" => Type::I16,
        "int4" => Type::I32,
        "int8" => Type::I64,
        "oid" => Type::U32,
        "float4" => Type::F32,
        "float8" => Type::F64,
        "numeric" => Type::Decimal,
        "text" | "varchar" | "bpchar" | "name" => Type::Text,
        "bytea" => Type::Bytes,
        "date" => Type::Date,
        "time" => Type::Time,
        "timestamp" => Type::Timestamp,
        "timestamptz" => Type::TimestampUtc,
        "uuid" => Type::Uuid,
        "json" | "jsonb" => Type::Json,
        _ => return None,
    })
}

/// Whether a column of this base type holds exactly the values of a field's type.
pub(super) fn fits(holds: &Holds, live: &str) -> bool {
    let Some(live) = (if holds.is_array {
        live.strip_suffix("[]")
    } else {
        Some(live)
    }) else {
        return false;
    };
    let is_text = matches!(live, "text" | "varchar" | "bpchar" | "name" | "citext");
    let ty = match &holds.element {
        Element::Builtin(ty) => *ty,
        Element::Own(ty) => {
            let of_enum = live.strip_prefix("enum ");
            return match ty
                .postgres_type
                .as_ref()
                .and_then(|path| path.rsplit('.').next())
            {
                Some(name) => of_enum == Some(name) || (ty.labels.is_empty() && live == name),
                None => is_text || (of_enum.is_some() && !live.ends_with("[]")),
            };
        }
    };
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
        Type::Bytes => live == "bytea",
        Type::Date => live == "date",
        Type::Time => live == "time",
        Type::Timestamp => live == "timestamp",
        Type::TimestampUtc => live == "timestamptz",
        Type::Uuid | Type::UuidBytes => live == "uuid",
        Type::Array(_) | Type::Rows | Type::Defined(_) => false,
        Type::Json => matches!(live, "json" | "jsonb"),
    }
}

/// The catalog spells out what people write as `VARCHAR(80)` or `TIMESTAMPTZ(3)`.
pub(super) fn usual_spelling(sql_type: &str) -> String {
    let short = match sql_type.contains(" with time zone") {
        true => sql_type
            .replace(" with time zone", "")
            .replace("timestamp", "timestamptz"),
        false => sql_type.replace(" without time zone", ""),
    };
    short
        .replace("character varying", "varchar")
        .replace("character", "char")
        .to_uppercase()
}
