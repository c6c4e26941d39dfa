//! Which type of MariaDB's or MySQL's goes with which of a field's.

use crate::schema::model::Holds;
use crate::types::Type;

pub(super) fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::U64 => "UNSIGNED",
        _ if ty.is_integer() || ty == Type::Bool => "SIGNED",
        Type::F32 => "FLOAT",
        Type::F64 => "DOUBLE",
        Type::Decimal => "DECIMAL(65, 28)",
        Type::Bytes => "BINARY",
        Type::UuidBytes => "BINARY(16)",
        Type::Date => "DATE",
        Type::Time => "TIME(6)",
        Type::Timestamp | Type::TimestampUtc => "DATETIME(6)",
        _ => "CHAR",
    }
}

/// An index needs a bounded length.
pub(super) fn column_type(ty: Type, is_key: bool) -> &'static str {
    match ty {
        Type::Bool => "BOOLEAN",
        Type::I8 => "TINYINT",
        Type::I16 => "SMALLINT",
        Type::I32 => "INT",
        Type::I64 => "BIGINT",
        Type::U8 => "TINYINT UNSIGNED",
        Type::U16 => "SMALLINT UNSIGNED",
        Type::U32 => "INT UNSIGNED",
        Type::U64 => "BIGINT UNSIGNED",
        Type::Text if !is_key => "LONGTEXT",
        Type::Text => "VARCHAR(255)",
        Type::Defined(definition) if definition.labels.is_none() && !is_key => "LONGTEXT",
        Type::Defined(_) => "VARCHAR(255)",
        Type::Bytes if !is_key => "LONGBLOB",
        Type::Bytes => "VARBINARY(255)",
        Type::Uuid => "CHAR(36)",
        Type::Json | Type::Array(_) => "JSON",
        other => type_name(other),
    }
}

/// The type that suits a column best.
pub(super) fn builtin(data_type: &str, column_type: &str) -> Option<Type> {
    let sized = |signed, unsigned| {
        if column_type.contains("unsigned") {
            unsigned
        } else {
            signed
        }
    };
    Some(match data_type {
        _ if column_type == "bit(1)" || column_type.starts_with("tinyint(1)") => Type::Bool,
        "tinyint" => sized(Type::I8, Type::U8),
        "smallint" => sized(Type::I16, Type::U16),
        "mediumint" | "int" => sized(Type::I32, Type::U32),
        "bigint" => sized(Type::I64, Type::U64),
        "bit" => Type::U64,
        "year" => Type::U16,
        "float" => Type::F32,
        "double" => Type::F64,
        "decimal" => Type::Decimal,
        "date" => Type::Date,
        "time" => Type::Time,
        "datetime" => Type::Timestamp,
        "timestamp" => Type::TimestampUtc,
        "uuid" => Type::Uuid,
        "json" => Type::Json,
        "enum" | "set" | "inet4" | "inet6" => Type::Text,
        name if name.ends_with("char") || name.ends_with("text") => Type::Text,
        name if name.ends_with("binary") || name.ends_with("blob") => Type::Bytes,
        _ => return None,
    })
}

/// Whether a column of this base type holds exactly the values of a field's type.
pub(super) fn fits(holds: &Holds, live: &str) -> bool {
    let is_text = live.ends_with("char") || live.ends_with("text");
    match holds.ty() {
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
        Type::Bytes | Type::UuidBytes => live.ends_with("binary") || live.ends_with("blob"),
        Type::Date => live == "date",
        Type::Time => live == "time",
        Type::Timestamp | Type::TimestampUtc => matches!(live, "datetime" | "timestamp"),
        Type::Uuid => is_text || live == "uuid",
        Type::Json | Type::Array(_) | Type::Rows => is_text || live == "json",
    }
}

/// An integer's width, as in `int(11)`, changes nothing that is stored.
pub(super) fn usual_spelling(data_type: &str, given: &str) -> String {
    let name = data_type.to_uppercase();
    match (data_type, given.split_once(')')) {
        ("enum" | "set", _) => name + given.trim_start_matches(char::is_alphabetic),
        _ if given == "tinyint(1)" => "BOOLEAN".to_owned(),
        _ if given.starts_with("tinyint(1)") || given.contains("zerofill") => given.to_uppercase(),
        (kind, Some((_, rest))) if kind.ends_with("int") || kind == "year" => {
            name + &rest.to_uppercase()
        }
        _ => given.to_uppercase(),
    }
}
