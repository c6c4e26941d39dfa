//! Bound values.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A value bound to a placeholder, as listed by [`Sql::params`](crate::Sql::params).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum SqlValue {
    /// SQL's NULL.
    Null,
    /// A boolean.
    Bool(bool),
    /// Any integer that fits an `i64`.
    Int(i64),
    /// An integer above `i64::MAX`.
    UInt(u64),
    /// An `f32` or an `f64`.
    Float(f64),
    /// Text, or the label of an enum variant.
    Text(String),
    /// Binary data.
    Bytes(Vec<u8>),
    /// A date.
    #[cfg(feature = "chrono")]
    Date(chrono::NaiveDate),
    /// A time of day.
    #[cfg(feature = "chrono")]
    Time(chrono::NaiveTime),
    /// A timestamp with no time zone.
    #[cfg(feature = "chrono")]
    Timestamp(chrono::NaiveDateTime),
    /// An instant.
    #[cfg(feature = "chrono")]
    TimestampUtc(chrono::DateTime<chrono::Utc>),
    /// A UUID.
    #[cfg(feature = "uuid")]
    Uuid(uuid::Uuid),
    /// An exact decimal.
    #[cfg(feature = "rust_decimal")]
    Decimal(rust_decimal::Decimal),
    /// A JSON document, as text.
    #[cfg(feature = "serde_json")]
    Json(String),
    /// The values of an `is_in` list, where the engine takes them as one array.
    List(Arc<[SqlValue]>),
    /// An array, where the engine has them. The others are sent its JSON, as text.
    Array(Arc<[SqlValue]>),
    // These stand only in a plan. `Engine::fit` replaces or refuses them before a value is sent.
    #[doc(hidden)]
    #[cfg(feature = "uuid")]
    __UuidBytes(uuid::Uuid),
    /// A form left the column out.
    #[doc(hidden)]
    __Absent,
    /// A Rust value that has no stored form, and why.
    #[doc(hidden)]
    __Refused(&'static str),
}

impl Hash for SqlValue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Self::Null | Self::__Absent | Self::__Refused(_) => {}
            Self::Bool(value) => value.hash(state),
            Self::Int(value) => value.hash(state),
            Self::UInt(value) => value.hash(state),
            Self::Float(value) => value.to_bits().hash(state),
            Self::Text(value) => value.hash(state),
            Self::Bytes(value) => value.hash(state),
            #[cfg(feature = "chrono")]
            Self::Date(value) => value.hash(state),
            #[cfg(feature = "chrono")]
            Self::Time(value) => value.hash(state),
            #[cfg(feature = "chrono")]
            Self::Timestamp(value) => value.hash(state),
            #[cfg(feature = "chrono")]
            Self::TimestampUtc(value) => value.hash(state),
            #[cfg(feature = "uuid")]
            Self::Uuid(value) | Self::__UuidBytes(value) => value.hash(state),
            #[cfg(feature = "rust_decimal")]
            Self::Decimal(value) => (value, value.scale()).hash(state),
            #[cfg(feature = "serde_json")]
            Self::Json(value) => value.hash(state),
            Self::List(values) | Self::Array(values) => values.hash(state),
        }
    }
}

impl SqlValue {
    /// The one text form of each value: SQLite stores it, and every server parses it.
    /// NULL, bytes and lists have none, and write nothing.
    pub(crate) fn write_text(&self, out: &mut String) {
        use std::fmt::Write;
        // Writing to a `String` cannot fail.
        let _ = match self {
            Self::Null
            | Self::Bytes(_)
            | Self::List(_)
            | Self::Array(_)
            | Self::__Absent
            | Self::__Refused(_) => Ok(()),
            Self::Bool(value) => write!(out, "{value}"),
            Self::Int(value) => write!(out, "{value}"),
            Self::UInt(value) => write!(out, "{value}"),
            Self::Float(value) => write!(out, "{value:?}"),
            Self::Text(value) => out.write_str(value),
            #[cfg(feature = "chrono")]
            Self::Date(value) => write!(out, "{value}"),
            #[cfg(feature = "chrono")]
            Self::Time(value) => write!(out, "{value}"),
            #[cfg(feature = "chrono")]
            Self::Timestamp(value) => write!(out, "{value}"),
            #[cfg(feature = "chrono")]
            Self::TimestampUtc(value) => write!(out, "{}", value.naive_utc()),
            #[cfg(feature = "uuid")]
            Self::Uuid(value) | Self::__UuidBytes(value) => write!(out, "{value}"),
            #[cfg(feature = "rust_decimal")]
            Self::Decimal(value) => write!(out, "{value}"),
            #[cfg(feature = "serde_json")]
            Self::Json(value) => out.write_str(value),
        };
    }

    /// Roughly the bytes that the value holds outside itself.
    pub(crate) fn heap_size(&self) -> usize {
        match self {
            Self::Text(text) => text.len(),
            #[cfg(feature = "serde_json")]
            Self::Json(text) => text.len(),
            Self::Bytes(bytes) => bytes.len(),
            Self::List(values) | Self::Array(values) => Self::size_of_all(values),
            _ => 0,
        }
    }

    /// Apart from `heap_size`, which could not be inlined if it called itself.
    #[inline(never)]
    fn size_of_all(values: &[Self]) -> usize {
        size_of_val(values) + values.iter().map(Self::heap_size).sum::<usize>()
    }

    pub(crate) fn to_text(&self) -> String {
        let mut text = String::new();
        self.write_text(&mut text);
        text
    }
}

pub(crate) fn write_hex(bytes: &[u8], out: &mut String) {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    out.extend(digits.filter_map(|digit| char::from_digit(digit.into(), 16)));
}
