//! Converts values between the library's own stored form on SQLite and the others.

use super::{Cell, SqlValue, StoredForm, Type};

/// Which stored value to make of a value.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    /// The one to store.
    Exact,
    /// One that is not above any that stands for this value or a later one.
    Lowest,
    /// One that is not below any that stands for this value or an earlier one.
    Highest,
}

impl StoredForm {
    /// A value of this form as one in our own.
    #[allow(unused_variables, reason = "each type has its feature")]
    pub(crate) fn read(self, cell: Cell<'_>, ty: Type) -> Option<SqlValue> {
        match ty {
            #[cfg(feature = "uuid")]
            Type::Uuid | Type::UuidBytes => {
                let uuid = <uuid::Uuid as super::sql_type::Codec>::decode(cell).ok()?;
                Some(if ty == Type::Uuid {
                    SqlValue::Text(uuid.to_string())
                } else {
                    SqlValue::Bytes(uuid.into())
                })
            }
            #[cfg(feature = "chrono")]
            Type::Timestamp | Type::TimestampUtc => {
                times::read(self, cell).map(|at| SqlValue::Text(at.to_string()))
            }
            #[cfg(feature = "chrono")]
            Type::Date => {
                let midnight =
                    times::read(self, cell).filter(|at| at.time() == chrono::NaiveTime::MIN)?;
                Some(SqlValue::Text(midnight.date().to_string()))
            }
            _ => None,
        }
    }

    /// A field's default as its column stores it.
    pub(crate) fn store_value(self, value: &SqlValue) -> Option<SqlValue> {
        match value {
            SqlValue::Bytes(bytes) => self.store(Cell::Bytes(bytes), Aim::Exact),
            _ => self.store(Cell::Text(value.to_text().as_bytes()), Aim::Exact),
        }
    }

    /// A value in our own form as one of this.
    #[allow(unused_variables, reason = "each type has its feature")]
    pub(crate) fn store(self, cell: Cell<'_>, aim: Aim) -> Option<SqlValue> {
        #[cfg(feature = "uuid")]
        if self.is_for_uuids() {
            let uuid = <uuid::Uuid as super::sql_type::Codec>::decode(cell).ok()?;
            return Some(match self {
                Self::Bytes => SqlValue::Bytes(uuid.into()),
                Self::Uppercase => SqlValue::Text(format!("{uuid:X}")),
                Self::Hex => SqlValue::Text(uuid.simple().to_string()),
                _ => SqlValue::Text(uuid.to_string()),
            });
        }
        #[cfg(feature = "chrono")]
        return times::read(Self::Own, cell).map(|at| times::store(self, at, aim));
        #[cfg(not(feature = "chrono"))]
        None
    }
}

#[cfg(feature = "chrono")]
mod times {
    use chrono::{DateTime, NaiveDateTime};

    use super::{Aim, Cell, SqlValue, StoredForm};
    use crate::types::sql_type::Codec;

    const MILLIS_A_DAY: f64 = 86_400_000.0;
    /// The start of 1970, in milliseconds since the start of the Julian days.
    const UNIX_EPOCH: i64 = 210_866_760_000_000;

    pub(super) fn read(form: StoredForm, cell: Cell<'_>) -> Option<NaiveDateTime> {
        let at = match (form, cell) {
            (StoredForm::UnixMillis, Cell::Int(millis)) => DateTime::from_timestamp_millis(millis),
            (StoredForm::UnixMillis, Cell::Float(millis)) => {
                DateTime::from_timestamp_micros((millis * 1e3).round() as i64)
            }
            (StoredForm::UnixSeconds, Cell::Float(seconds)) => {
                DateTime::from_timestamp_micros((seconds * 1e6).round() as i64)
            }
            // A column of numeric affinity stores noon as an integer.
            (StoredForm::JulianDay, Cell::Int(day)) => return read(form, Cell::Float(day as f64)),
            _ => return NaiveDateTime::decode(cell).ok(),
        };
        at.map(|at| at.naive_utc())
    }

    pub(super) fn store(form: StoredForm, at: NaiveDateTime, aim: Aim) -> SqlValue {
        let (utc, margin) = (
            at.and_utc(),
            i64::from(aim == Aim::Highest) - i64::from(aim == Aim::Lowest),
        );
        let (separator, zone) = match form {
            StoredForm::UnixSeconds => return SqlValue::Int(utc.timestamp() + margin),
            StoredForm::UnixMillis => return SqlValue::Int(utc.timestamp_millis() + margin),
            StoredForm::JulianDay => {
                return SqlValue::Float(
                    (UNIX_EPOCH + utc.timestamp_millis() + margin) as f64 / MILLIS_A_DAY,
                );
            }
            StoredForm::Rfc3339 => ("T", "+00:00"),
            StoredForm::Rfc3339Z => ("T", "Z"),
            StoredForm::Iso8601 => ("T", ""),
            StoredForm::WithOffset => (" ", "+00:00"),
            _ => (" ", ""),
        };
        let mut text = at.to_string().replace(' ', separator);
        // Most programs that write a `Z` always write milliseconds, and a unique index compares the text.
        if form == StoredForm::Rfc3339Z && text.len() == 19 {
            text += ".000";
        }
        if aim != Aim::Exact {
            // Programs differ in how many digits of a fraction they write, so the range takes in the whole second.
            text.truncate(19);
        }
        SqlValue::Text(
            text + match aim {
                Aim::Exact => zone,
                Aim::Lowest => "",
                Aim::Highest => "~",
            },
        )
    }
}
