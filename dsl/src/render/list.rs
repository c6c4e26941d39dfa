//! IN with a list of values.

use std::fmt::Write;

use super::slot::Adapt;
use super::writer::Writer;
use crate::dialect::{Booleans, Lists, Surroundings};
use crate::error::{Error, Result};
use crate::plan::function::template::Precedence;
use crate::plan::{ColumnRef, Contents, Expr, Needs};
use crate::types::value::write_hex;
use crate::types::{SqlValue, Type};

impl Writer<'_> {
    pub(super) fn in_list(&mut self, args: &[Expr], negated: bool) -> Result<()> {
        let (sought, items) = args.split_first().ok_or_else(Error::malformed)?;
        let (list, values) = match items {
            [list @ Expr::Value(SqlValue::List(values), _)] => (Some(list), Some(values)),
            [list @ Expr::Param(param)] if param.list => match self.known_argument(*param)? {
                Some(SqlValue::List(values)) => (Some(list), Some(values)),
                _ => (Some(list), None),
            },
            _ => (None, None),
        };
        if let (Some(list), Lists::Array) = (list, self.engine.spelling.lists) {
            self.expr(sought, Precedence::Sum)?;
            self.push(if negated { " <> ALL(" } else { " = ANY(" });
            return self
                .bound(list, Surroundings::Stored, Adapt::Nothing)
                .map(|()| self.push(")"));
        }
        if values.is_some_and(|values| values.is_empty()) {
            return self.in_nothing(sought, negated);
        }

        if let (
            Expr::Column(column @ ColumnRef { ty: Type::Bool, .. }),
            Some(values),
            Booleans::Numbers | Booleans::NumbersByRange,
        ) = (sought, values, self.engine.can.booleans)
        {
            return self.boolean_list(column, values, negated);
        }
        self.expr(sought, Precedence::Sum)?;
        self.push(if negated { " NOT IN (" } else { " IN (" });
        // Half the limit is left for the rest of the statement.
        let fits = values.is_some_and(|values| {
            self.slots.len() + values.len() <= self.engine.can.max_params / 2
        });
        match (list, values, self.engine.spelling.lists) {
            (Some(list), _, Lists::Json(unpack)) if !fits => {
                self.needs |= Needs::NESTED_QUERIES;
                self.fill(unpack(list.ty()), |writer, _| {
                    writer.bound(list, Surroundings::Stored, Adapt::JsonList)
                })?
            }
            (Some(list), Some(values), _) => self.separated(values.iter(), |writer, value| {
                writer.value(value, list.ty(), Surroundings::Compared, Adapt::Nothing)
            })?,
            _ => self.separated(items, |writer, item| {
                writer.operand(item, Precedence::Or, Surroundings::Compared, Adapt::Nothing)
            })?,
        }
        self.push(")");
        Ok(())
    }

    /// An aggregate stays in the text, since it may be all that makes the query give one row.
    fn in_nothing(&mut self, sought: &Expr, negated: bool) -> Result<()> {
        if sought.has(Contents::AGGREGATE) {
            self.push("CASE WHEN ");
            self.expr(sought, Precedence::Sum)?;
            self.push(" IS NULL THEN 1 ELSE 1 END");
        } else {
            self.push("1");
        }
        self.push(if negated { " <> 0" } else { " = 0" });
        Ok(())
    }
}

pub(super) fn json_array(values: &[SqlValue]) -> String {
    let mut out = String::from("[");
    for (at, value) in values.iter().enumerate() {
        out.push_str(if at > 0 { "," } else { "" });
        match value {
            SqlValue::Bool(value) => out.push(if *value { '1' } else { '0' }),
            SqlValue::Float(value) if value.is_infinite() => {
                out.push_str(if *value < 0.0 { "-9e999" } else { "9e999" })
            }
            SqlValue::Int(_) | SqlValue::UInt(_) | SqlValue::Float(_) => value.write_text(&mut out),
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
                    SqlValue::TimestampUtc(_) => {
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
