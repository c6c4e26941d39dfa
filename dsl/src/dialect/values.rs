//! Fits a value to the engine that it is sent to, or refuses it.

use std::borrow::Cow;
use std::sync::Arc;

use super::Engine;
use crate::error::Result;
use crate::types::array_text::json_array;
use crate::types::{Sent, SqlValue};

pub(super) const ABOVE_I64: &str = "an integer above `i64::MAX`";

impl crate::schema::ddl::Fit for Engine {
    fn fitted(&self, value: &SqlValue) -> Result<SqlValue> {
        self.fit(value).map(Cow::into_owned)
    }
}

impl Engine {
    /// The value as this engine is sent it. One that would not come back equal is refused, but for the
    /// digits of a time past the microsecond, which are cut where the engine has none.
    #[inline]
    pub(crate) fn fit<'v>(&self, value: &'v SqlValue) -> Result<Cow<'v, SqlValue>> {
        if self.takes_as_it_is(&value.into()) {
            return Ok(Cow::Borrowed(value));
        }
        Ok(self
            .changed(value)?
            .map_or(Cow::Borrowed(value), Cow::Owned))
    }

    /// The same, for a value that may never have been a `SqlValue`.
    #[inline(always)]
    pub(crate) fn fit_sent<'v>(&self, value: Sent<'v>) -> Result<Sent<'v>> {
        if self.takes_as_it_is(&value) {
            Ok(value)
        } else {
            self.fit_unusual(value)
        }
    }

    fn fit_unusual<'v>(&self, value: Sent<'v>) -> Result<Sent<'v>> {
        let value = match value {
            Sent::Other(value) => value,
            simple => Cow::Owned(simple.into_owned()),
        };
        Ok(self.changed(&value)?.map_or(value, Cow::Owned).into())
    }

    /// A quick test that passes most values. Others may still need no change.
    #[inline(always)]
    fn takes_as_it_is(&self, value: &Sent<'_>) -> bool {
        match value {
            Sent::Null | Sent::Bool(_) | Sent::Int(_) => true,
            Sent::Float(value) => value.is_finite(),
            Sent::Text(text) => self.can.nul_in_text || !text.contains('\0'),
            Sent::Other(_) => false,
        }
    }

    /// `None` if the value is sent as it is.
    fn changed(&self, value: &SqlValue) -> Result<Option<SqlValue>> {
        Ok(match value {
            SqlValue::__Refused(reason) => return Err(self.invalid_value(reason)),
            SqlValue::Text(text) if !self.can.nul_in_text && text.contains('\0') => {
                return Err(self.invalid_value("text with a NUL character"));
            }
            SqlValue::__Absent => Some(SqlValue::Null),
            #[cfg(feature = "uuid")]
            SqlValue::__UuidBytes(uuid) if self.can.uuids_as_bytes => {
                Some(self.fit(&SqlValue::Bytes(uuid.as_bytes().into()))?.into_owned())
            }
            #[cfg(feature = "uuid")]
            SqlValue::__UuidBytes(uuid) => Some(SqlValue::Uuid(*uuid)),
            SqlValue::List(values) => self.each_changed(values)?.map(SqlValue::List),
            SqlValue::Array(values)
                if values
                    .iter()
                    .any(|value| matches!(value, SqlValue::Array(_))) =>
            {
                return Err(self.invalid_value("an array of arrays"));
            }
            SqlValue::Array(values) if self.can.arrays => {
                self.each_changed(values)?.map(SqlValue::Array)
            }
            #[cfg(feature = "rust_decimal")]
            SqlValue::Array(values) if self.can.binary_json && values.iter().any(|value| matches!(value, SqlValue::Decimal(decimal) if super::stored_decimal(*decimal).is_none())) => {
                return Err(self.invalid_value("an array with a decimal of more than 15 significant digits, unless that is a 64-bit integer"));
            }
            SqlValue::Array(values) => Some(SqlValue::Text(self.json_text(json_array(
                self.each_changed(values)?.as_ref().unwrap_or(values),
            ))?)),
            _ if let Some(reason) = (self.can.refuses)(value)
                .or_else(|| refused_time(value))
                .or_else(|| refused_json(value)) => return Err(self.invalid_value(reason)),
            #[cfg(feature = "serde_json")]
            SqlValue::Json(text) if self.spelling.json_text.is_some() => Some(SqlValue::Json(self.json_text(text.clone())?)),
            _ => self.round_time(value, false),
        })
    }

    /// The values of a long IN list, as the one JSON array that a subquery unpacks.
    pub(crate) fn json_list(&self, values: &[SqlValue]) -> Result<String> {
        let element = |value: &SqlValue| match value {
            // The subquery converts text to a decimal exactly.
            #[cfg(feature = "rust_decimal")]
            SqlValue::Decimal(_) if self.can.binary_json => Ok(SqlValue::Text(value.to_text())),
            _ => self.fit(value).map(Cow::into_owned),
        };
        self.json_text(json_array(
            &values.iter().map(element).collect::<Result<Vec<_>>>()?,
        ))
    }

    fn json_text(&self, text: String) -> Result<String> {
        let Some(rewrite) = self.spelling.json_text else {
            return Ok(text);
        };
        rewrite(&text).ok_or_else(|| {
            self.invalid_value("one of the floats in this JSON document or array exactly")
        })
    }

    fn each_changed(&self, values: &[SqlValue]) -> Result<Option<Arc<[SqlValue]>>> {
        for value in values {
            if self.changed(value)?.is_some() {
                return values
                    .iter()
                    .map(|value| self.fit(value).map(Cow::into_owned))
                    .collect::<Result<_>>()
                    .map(Some);
            }
        }
        Ok(None)
    }

    /// A time rounded to a microsecond, if it is finer than that and the engine is not.
    #[cfg(feature = "chrono")]
    pub(crate) fn round_time(&self, value: &SqlValue, up: bool) -> Option<SqlValue> {
        use chrono::{TimeDelta, Timelike};
        let shift = |nanos: u32| {
            let excess = i64::from(nanos % 1000);
            (excess > 0 && self.can.ends_at_microseconds)
                .then(|| TimeDelta::nanoseconds(if up { 1000 - excess } else { -excess }))
        };
        match value {
            SqlValue::Time(time) => match time.overflowing_add_signed(shift(time.nanosecond())?) {
                (time, 0) => Some(SqlValue::Time(time)),
                _ => Some(SqlValue::__Refused(
                    "the end of a day, to which this bound would have to be rounded",
                )),
            },
            SqlValue::Timestamp(at) => at
                .checked_add_signed(shift(at.nanosecond())?)
                .map(SqlValue::Timestamp),
            SqlValue::TimestampUtc(at) => at
                .checked_add_signed(shift(at.nanosecond())?)
                .map(SqlValue::TimestampUtc),
            _ => None,
        }
    }

    #[cfg(not(feature = "chrono"))]
    pub(crate) fn round_time(&self, _: &SqlValue, _: bool) -> Option<SqlValue> {
        None
    }
}

#[cfg(feature = "chrono")]
fn refused_time(value: &SqlValue) -> Option<&'static str> {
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
    } else {
        None
    }
}

#[cfg(not(feature = "chrono"))]
fn refused_time(_: &SqlValue) -> Option<&'static str> {
    None
}

/// `serde_json` writes a document of any depth, but reads only 127 levels.
#[cfg(feature = "serde_json")]
fn refused_json(value: &SqlValue) -> Option<&'static str> {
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
fn refused_json(_: &SqlValue) -> Option<&'static str> {
    None
}
