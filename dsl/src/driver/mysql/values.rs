//! Values to and from MySQL's binary protocol.

use mysql_async::Value;
use mysql_async::consts::ColumnType;

use crate::types::{Cell, Cells, Sent, SqlValue};

#[inline]
pub(super) fn parameter(value: Sent<'_>) -> Value {
    match value {
        Sent::Null => Value::NULL,
        Sent::Bool(value) => Value::Int(value.into()),
        Sent::Int(value) => Value::Int(value),
        Sent::Float(value) => Value::Double(value),
        Sent::Text(text) => Value::Bytes(text.into_owned().into_bytes()),
        Sent::Other(value) => match value.into_owned() {
            SqlValue::UInt(value) => Value::UInt(value),
            SqlValue::Bytes(bytes) => Value::Bytes(bytes),
            value => Value::Bytes(value.to_text().into_bytes()),
        },
    }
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
