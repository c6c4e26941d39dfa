//! Values that several engines refuse.

use crate::types::SqlValue;

pub(super) const ABOVE_I64: &str = "an integer above `i64::MAX`";

#[cfg(feature = "chrono")]
pub(super) fn refused_time(value: &SqlValue, microseconds: bool) -> Option<&'static str> {
    use chrono::{Datelike, Timelike};
    let (year, nanos) = match value {
        SqlValue::Date(date) => (date.year(), 0),
        SqlValue::Time(time) => (1, time.nanosecond()),
        SqlValue::Timestamp(at) => (at.year(), at.nanosecond()),
        SqlValue::TimestampUtc(at) => (at.year(), at.nanosecond()),
        _ => return None,
    };
    if !(1..=9999).contains(&year) {
        Some("a date outside the years 1 to 9999")
    } else if nanos >= 1_000_000_000 {
        Some("a leap second")
    } else if microseconds && nanos % 1000 != 0 {
        Some("a time finer than a microsecond; cut it with chrono's `trunc_subsecs(6)`")
    } else {
        None
    }
}

#[cfg(not(feature = "chrono"))]
pub(super) fn refused_time(_: &SqlValue, _: bool) -> Option<&'static str> {
    None
}

/// `serde_json` writes a document of any depth, but reads only 127 levels.
#[cfg(feature = "serde_json")]
pub(super) fn refused_json(value: &SqlValue) -> Option<&'static str> {
    const DEEPEST: i32 = 127;
    let SqlValue::Json(text) = value else {
        return None;
    };
    let (mut depth, mut in_string, mut bytes) = (0, false, text.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth -= 1,
            _ => {}
        }
        if depth > DEEPEST {
            return Some("JSON that is nested more than 127 deep, which could not be read back");
        }
    }
    None
}

#[cfg(not(feature = "serde_json"))]
pub(super) fn refused_json(_: &SqlValue) -> Option<&'static str> {
    None
}
