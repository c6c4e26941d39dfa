//! Text to values, for text that means the same in every country.

use super::input::Reading;
use super::{arrays, dates, numbers};
use crate::types::sql_type::Codec;
use crate::types::{ColumnDef, SqlValue, Type};

pub(super) const NEEDS_OPTION: &str = "a missing value needs an `Option` field";

/// The message for a text that its column cannot take.
pub(super) fn unfit(text: &str, column: &ColumnDef, reason: &str) -> String {
    format!(
        "column `{}` cannot take {:?}: {reason}",
        column.name.text,
        text.chars().take(60).collect::<String>()
    )
}

/// Whether any text is a value of the type, with its spaces. A named PostgreSQL type is a `String` here.
pub(super) fn is_mixed(ty: Type) -> bool {
    ty == Type::Text || matches!(ty, Type::Defined(definition) if definition.labels.is_none())
}

/// Reads any type but dates and timestamps, which need their column's order of day and month.
pub(super) fn value(text: &str, ty: Type) -> Reading<SqlValue> {
    let is_any_of = |words: [&str; 5]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    Ok(match ty {
        Type::Bool if is_any_of(["true", "t", "yes", "y", "1"]) => SqlValue::Bool(true),
        Type::Bool if is_any_of(["false", "f", "no", "n", "0"]) => SqlValue::Bool(false),
        Type::Bool => return Err("it is not true or false".into()),
        Type::Text => SqlValue::Text(text.to_owned()),
        Type::Defined(definition)
            if definition.has_other
                || definition
                    .labels
                    .is_none_or(|labels| labels.contains(&text)) =>
        {
            SqlValue::Text(text.to_owned())
        }
        Type::Defined(_) => return Err("it is not a variant of the enum".into()),
        Type::Bytes => return Err("text has no one form for binary data; use Parquet".into()),
        Type::Array(element) => arrays::from_text(text, *element)?,
        Type::Uuid | Type::UuidBytes => {
            SqlValue::Uuid(text.parse().map_err(|_| "it is not a UUID")?)
        }
        Type::Json => serde_json::from_str::<serde_json::Value>(text)
            .map_err(|error| format!("it is not JSON: {error} of the value"))?
            .encode(),
        Type::Time => SqlValue::Time(dates::time(text).ok_or("it is not a time of day")?),
        Type::Date | Type::Timestamp | Type::TimestampUtc => {
            return Err("a date is written as text, such as \"2024-12-31\"".into());
        }
        _ => numbers::value(text, ty)?,
    })
}

/// Whether DataFusion's own reader gives this value for this text.
pub(super) fn is_plain(text: &str, value: &SqlValue) -> bool {
    let is_bare_number = || {
        text.bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'.' || byte == b'-')
    };
    match value {
        SqlValue::Null => text.is_empty(),
        SqlValue::Text(value) => !text.is_empty() && text == value,
        SqlValue::Int(_) => is_bare_number() && !text.contains('.'),
        SqlValue::Float(value) => {
            is_bare_number()
                && text.parse() == Ok(*value)
                && (*value != 0.0 || !text.starts_with('-'))
        }
        SqlValue::Bytes(_) => false,
        _ => text == value.to_text(),
    }
}
