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
