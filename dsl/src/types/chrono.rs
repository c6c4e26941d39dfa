//! Dates, times and timestamps.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};

use super::cell::Mismatch;
use super::sql_type::{Codec, builtin, listable};
use super::{Cell, SqlValue};

builtin!(NaiveDate, Date);
builtin!(NaiveTime, Time);
builtin!(NaiveDateTime, Timestamp);
builtin!(DateTime<Utc>, TimestampUtc);
listable!(NaiveDate, NaiveTime, NaiveDateTime, DateTime<Utc>);

/// Makes another crate's date or time a built-in type, which is stored as the equal one of chrono's.
#[cfg(any(feature = "jiff", feature = "time"))]
macro_rules! stored_as_chrono {
    ($($rust:ty, $sql:ident, $chrono:ty, $to:expr, $from:expr;)+) => {$(
        $crate::types::sql_type::builtin!($rust, $sql);
        $crate::types::sql_type::listable!($rust);

        impl Codec for $rust {
            fn encode(self) -> SqlValue {
                $to(self).map_or(SqlValue::__Refused("a date outside the years 1 to 9999"), <$chrono>::encode)
            }

            fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
                $from(<$chrono>::decode(cell)?).ok_or(Mismatch::Range)
            }
        }
    )+};
}
#[cfg(any(feature = "jiff", feature = "time"))]
pub(super) use stored_as_chrono;

/// Reads the ISO 8601 forms that SQLite's date functions read. An offset is applied.
pub(crate) fn parse_timestamp(text: &str) -> Option<NaiveDateTime> {
    let Some((date, rest)) = text.split_once([' ', 'T']) else {
        return text.parse::<NaiveDate>().ok().map(NaiveDateTime::from);
    };
    let (time, zone) = rest.split_at(rest.find(['Z', 'z', '+', '-']).unwrap_or(rest.len()));
    let local = date
        .parse::<NaiveDate>()
        .ok()?
        .and_time(time.trim().parse().ok()?);
    match zone {
        "" | "Z" | "z" => Some(local),
        _ if zone.len() == 3 => local.checked_sub_offset(format!("{zone}:00").parse().ok()?),
        _ => local.checked_sub_offset(zone.parse().ok()?),
    }
}

impl Codec for NaiveDateTime {
    fn encode(self) -> SqlValue {
        SqlValue::Timestamp(self)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        let instant = |seconds, nanos| {
            DateTime::from_timestamp(seconds, nanos)
                .map(|at| at.naive_utc())
                .ok_or(Mismatch::Range)
        };
        match cell {
            Cell::Timestamp(seconds, nanos) => instant(seconds, nanos),
            Cell::Date(days) => instant(i64::from(days) * 86_400, 0),
            // SQLite's `unixepoch()` and `julianday()`.
            Cell::Int(seconds) => instant(seconds, 0),
            Cell::Float(day) if (0.0..5_373_485.0).contains(&day) => {
                let millis = ((day - 2_440_587.5) * 86_400_000.0).round() as i64;
                instant(
                    millis.div_euclid(1000),
                    millis.rem_euclid(1000) as u32 * 1_000_000,
                )
            }
            _ => parse_timestamp(cell.text()?).ok_or(Mismatch::Format),
        }
    }
}

impl Codec for DateTime<Utc> {
    fn encode(self) -> SqlValue {
        SqlValue::TimestampUtc(self)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        NaiveDateTime::decode(cell).map(|at| at.and_utc())
    }
}

impl Codec for NaiveDate {
    fn encode(self) -> SqlValue {
        SqlValue::Date(self)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        let at = NaiveDateTime::decode(cell)?;
        if at.time() == NaiveTime::MIN {
            Ok(at.date())
        } else {
            Err(Mismatch::Range)
        }
    }
}

impl Codec for NaiveTime {
    fn encode(self) -> SqlValue {
        SqlValue::Time(self)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        match cell {
            Cell::Time(nanos @ 0..86_400_000_000_000) => {
                Ok(Self::MIN + TimeDelta::nanoseconds(nanos))
            }
            Cell::Time(_) => Err(Mismatch::Range),
            _ => cell.text()?.parse().map_err(|_| Mismatch::Format),
        }
    }
}
