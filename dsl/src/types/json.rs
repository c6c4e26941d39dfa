//! JSON documents.

use std::fmt::Write;

use serde_json::Value;

use super::cell::Mismatch;
use super::sql_type::{Codec, builtin};
use super::{Cell, SqlValue};

builtin!(Value, Json);

/// Compact JSON with sorted keys, so that equal documents are equal text on every engine.
fn write(value: &Value, out: &mut String) -> std::fmt::Result {
    match value {
        Value::Array(items) => {
            out.push('[');
            for (at, item) in items.iter().enumerate() {
                out.push_str(if at > 0 { "," } else { "" });
                write(item, out)?;
            }
            out.write_char(']')
        }
        Value::Object(fields) => {
            let mut fields: Vec<_> = fields.iter().collect();
            fields.sort_by_key(|(key, _)| *key);
            out.push('{');
            for (at, (key, item)) in fields.into_iter().enumerate() {
                write!(
                    out,
                    "{}{}:",
                    if at > 0 { "," } else { "" },
                    Value::from(key.as_str())
                )?;
                write(item, out)?;
            }
            out.write_char('}')
        }
        Value::Number(number) if number.is_f64() => match number.as_f64() {
            // `jsonb` would return `1e16` as an integer, which is another document.
            Some(float) if float.fract() == 0.0 => write!(out, "{float:.1}"),
            _ => write!(out, "{number}"),
        },
        _ => write!(out, "{value}"),
    }
}

impl Codec for Value {
    fn encode(self) -> SqlValue {
        let mut text = String::new();
        // Writing to a `String` cannot fail.
        let _ = write(&self, &mut text);
        SqlValue::Json(text)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        match cell {
            Cell::Text(text) | Cell::Bytes(text) => {
                serde_json::from_slice(text).map_err(|_| Mismatch::Format)
            }
            // SQLite turns a bare number into a number in a column declared `JSON`.
            Cell::Int(value) => Ok(value.into()),
            Cell::Float(value) => Ok(value.into()),
            _ => Err(Mismatch::Type),
        }
    }
}
