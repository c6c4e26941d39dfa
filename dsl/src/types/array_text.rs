//! The two text forms of an array: JSON, and PostgreSQL's own.

use std::fmt::Write;

use super::SqlValue;
use super::value::write_hex;

/// It is the stored form of an array where the engine has none, so it never changes. Stored arrays are compared as text,
/// and `serde_json` would escape a line break in another way.
pub(crate) fn json_array(values: &[SqlValue]) -> String {
    let mut out = String::from("[");
    for (at, value) in values.iter().enumerate() {
        out.push_str(if at > 0 { "," } else { "" });
        match value {
            SqlValue::Null => out.push_str("null"),
            SqlValue::Float(value) if value.is_infinite() => {
                out.push_str(if *value < 0.0 { "-9e999" } else { "9e999" })
            }
            SqlValue::Bool(_) | SqlValue::Int(_) | SqlValue::UInt(_) | SqlValue::Float(_) => {
                value.write_text(&mut out)
            }
            #[cfg(feature = "rust_decimal")]
            SqlValue::Decimal(decimal) => {
                SqlValue::Decimal(decimal.normalize()).write_text(&mut out)
            }
            _ => {
                out.push('"');
                match value {
                    SqlValue::Bytes(bytes) => write_hex(bytes, &mut out),
                    _ => escape_json(&value.to_text(), &mut out),
                }
                out.push('"');
            }
        }
    }
    out + "]"
}

fn escape_json(text: &str, out: &mut String) {
    for letter in text.chars() {
        match letter {
            '"' | '\\' => out.extend(['\\', letter]),
            // Writing to a `String` cannot fail.
            '\0'..' ' => _ = write!(out, "\\u{:04x}", u32::from(letter)),
            _ => out.push(letter),
        }
    }
}

/// The SQL standard's text form of an array.
pub(crate) fn array_literal<'v>(values: impl Iterator<Item = &'v SqlValue>) -> String {
    let mut out = String::from("{");
    for (at, value) in values.enumerate() {
        if at > 0 {
            out.push(',');
        }
        match value {
            SqlValue::Null => out.push_str("NULL"),
            SqlValue::Bool(_) | SqlValue::Int(_) | SqlValue::UInt(_) | SqlValue::Float(_) => {
                value.write_text(&mut out)
            }
            _ => {
                out.push('"');
                match value {
                    SqlValue::Text(text) => escape_element(text, &mut out),
                    #[cfg(feature = "chrono")]
                    SqlValue::Timestamp(_) | SqlValue::TimestampUtc(_) => {
                        value.write_text(&mut out);
                        out.push_str("+00");
                    }
                    SqlValue::Bytes(bytes) => {
                        out.push_str(r"\\x");
                        write_hex(bytes, &mut out);
                    }
                    _ => escape_element(&value.to_text(), &mut out),
                }
                out.push('"');
            }
        }
    }
    out + "}"
}

fn escape_element(text: &str, out: &mut String) {
    if text.bytes().any(|byte| byte == b'"' || byte == b'\\') {
        out.push_str(&text.replace('\\', r"\\").replace('"', "\\\""));
    } else {
        out.push_str(text);
    }
}
