//! Values to and from MySQL's binary protocol.

use mysql_async::Value;
use mysql_async::consts::{ColumnFlags, ColumnType};

use crate::dialect_name::Dialect;
use crate::types::{Cell, Cells, Sent, SqlValue};

#[cfg_attr(not(feature = "chrono"), allow(unused_variables))]
pub(super) fn parameter(value: Sent<'_>, dialect: Dialect) -> Value {
    match value {
        Sent::Null => Value::NULL,
        Sent::Bool(value) => Value::Int(value.into()),
        Sent::Int(value) => Value::Int(value),
        Sent::Float(value) => Value::Double(value),
        Sent::Text(text) => Value::Bytes(text.into_owned().into_bytes()),
        Sent::Other(value) => match value.into_owned() {
            SqlValue::UInt(value) => Value::UInt(value),
            SqlValue::Bytes(bytes) => Value::Bytes(bytes),
            // MySQL reads the text `12:00:00.5` as a date, where it expects a time of day.
            #[cfg(feature = "chrono")]
            SqlValue::Time(time) if dialect == Dialect::MySql => {
                use chrono::Timelike;
                let [hour, minute, second] =
                    [time.hour(), time.minute(), time.second()].map(|part| part as u8);
                Value::Time(false, 0, hour, minute, second, time.nanosecond() / 1000)
            }
            value => Value::Bytes(value.to_text().into_bytes()),
        },
    }
}

/// Whether a value is sent as the same bytes under any character set.
pub(super) fn is_ascii_text(value: &Sent<'_>) -> bool {
    match value {
        Sent::Text(text) => text.is_ascii(),
        Sent::Other(value) => match &**value {
            SqlValue::Bytes(bytes) => bytes.is_ascii(),
            value => value.to_text().is_ascii(),
        },
        _ => true,
    }
}

/// MySQL gives each text column of a result the character set that the session has chosen for results.
pub(super) fn is_utf8_or_binary(column: &mysql_async::Column) -> bool {
    /// The numbers of the collations of `utf8mb4`.
    const UTF8: [std::ops::RangeInclusive<u16>; 3] = [45..=46, 224..=247, 255..=323];
    let collation = column.character_set();
    let is_long = matches!(
        column.column_type(),
        ColumnType::MYSQL_TYPE_TINY_BLOB
            | ColumnType::MYSQL_TYPE_MEDIUM_BLOB
            | ColumnType::MYSQL_TYPE_LONG_BLOB
    );
    !(is_long || column.column_type().is_character_type())
        || collation == BINARY
        || UTF8.iter().any(|numbers| numbers.contains(&collation))
}

impl Cells for mysql_async::Row {
    fn cell(&self, at: usize) -> Cell<'_> {
        let (Some(value), Some(column)) = (self.as_ref(at), self.columns_ref().get(at)) else {
            return Cell::Other;
        };
        match *value {
            Value::NULL => Cell::Null,
            Value::Int(value) => Cell::Int(value),
            Value::UInt(value) => {
                i64::try_from(value).map_or(Cell::Decimal(value.into(), 0), Cell::Int)
            }
            Value::Float(value) => Cell::Float(value.into()),
            Value::Double(value) => Cell::Float(value),
            Value::Bytes(ref bytes) => match column.column_type() {
                ColumnType::MYSQL_TYPE_NEWDECIMAL | ColumnType::MYSQL_TYPE_DECIMAL => {
                    Cell::parse_decimal(bytes)
                }
                // An expression over a `BIT(1)` keeps that type, but comes as a digit.
                ColumnType::MYSQL_TYPE_BIT
                    if column.column_length() == 1 && matches!(bytes[..], [b'0' | b'1']) =>
                {
                    Cell::parse_decimal(bytes)
                }
                ColumnType::MYSQL_TYPE_BIT => Cell::Decimal(
                    bytes
                        .iter()
                        .take(8)
                        .fold(0, |bits, byte| bits << 8 | i128::from(*byte)),
                    0,
                ),
                // A binary UUID is told from its text by its length.
                _ if bytes.len() == 16
                    && column.character_set() == BINARY
                    && column.column_length() == 16 =>
                {
                    Cell::Bytes(bytes)
                }
                _ => Cell::Text(bytes),
            },
            #[cfg(feature = "chrono")]
            Value::Date(year, month, day, hour, minute, second, micros) => {
                chrono::NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())
                    .and_then(|date| date.and_hms_opt(hour.into(), minute.into(), second.into()))
                    .map_or(Cell::Other, |at| {
                        Cell::Timestamp(at.and_utc().timestamp(), micros.saturating_mul(1000))
                    })
            }
            Value::Time(false, 0, hours, minutes, seconds, micros) => Cell::Time(
                ((i64::from(hours) * 60 + i64::from(minutes)) * 60 + i64::from(seconds))
                    * 1_000_000_000
                    + i64::from(micros) * 1000,
            ),
            _ => Cell::Other,
        }
    }

    fn is_label(&self, at: usize) -> bool {
        let labels = ColumnFlags::ENUM_FLAG | ColumnFlags::SET_FLAG;
        self.columns_ref()
            .get(at)
            .is_some_and(|column| column.flags().intersects(labels))
    }

    fn width(&self) -> usize {
        self.len()
    }

    fn describe(&self, at: usize) -> (String, String) {
        let Some(column) = self.columns_ref().get(at) else {
            return Default::default();
        };
        let sql_type = match column.column_type() {
            ColumnType::MYSQL_TYPE_TINY => "TINYINT".to_owned(),
            ColumnType::MYSQL_TYPE_SHORT => "SMALLINT".to_owned(),
            ColumnType::MYSQL_TYPE_LONG | ColumnType::MYSQL_TYPE_INT24 => "INT".to_owned(),
            ColumnType::MYSQL_TYPE_LONGLONG => "BIGINT".to_owned(),
            ColumnType::MYSQL_TYPE_NEWDECIMAL => "DECIMAL".to_owned(),
            other if other.is_character_type() => if column.character_set() == BINARY {
                "BLOB"
            } else {
                "TEXT"
            }
            .to_owned(),
            other => format!("{other:?}").replace("MYSQL_TYPE_", ""),
        };
        (column.name_str().into_owned(), sql_type)
    }
}

/// The number of the character set of binary data.
const BINARY: u16 = 63;
