//! Values to and from SQLite. These are the stored forms, so they never change.

use rusqlite::types::{Null, Value, ValueRef};

use super::send::failure;
use crate::error::{Error, Result};

use crate::types::{Cell, Cells, Sent, SqlValue};

/// One for each placeholder.
pub(crate) trait Values<'v>: ExactSizeIterator<Item = Result<Sent<'v>>> {}
impl<'v, I: ExactSizeIterator<Item = Result<Sent<'v>>>> Values<'v> for I {}

#[inline(always)]
pub(super) fn bind<'v>(
    statement: &mut rusqlite::Statement<'_>,
    values: impl Values<'v>,
) -> Result<()> {
    // SQLite would take a placeholder with no value as NULL, and shift all later ones.
    if statement.parameter_count() != values.len() {
        return Err(Error::invalid(
            "a `raw` template holds a placeholder of its own; write `{}` and pass an operand",
        ));
    }
    let mut at = 0_usize;
    for value in values {
        at += 1;
        let bound = match value? {
            Sent::Null => statement.raw_bind_parameter(at, Null),
            Sent::Bool(value) => statement.raw_bind_parameter(at, value),
            Sent::Int(value) => statement.raw_bind_parameter(at, value),
            Sent::Float(value) => statement.raw_bind_parameter(at, value),
            Sent::Text(text) => statement.raw_bind_parameter(at, &*text),
            Sent::Other(value) => bind_other(statement, at, &value),
        };
        bound.map_err(failure)?;
    }
    Ok(())
}

fn bind_other(
    statement: &mut rusqlite::Statement<'_>,
    at: usize,
    value: &SqlValue,
) -> rusqlite::Result<()> {
    match value {
        SqlValue::Bytes(bytes) => statement.raw_bind_parameter(at, bytes),
        #[cfg(feature = "rust_decimal")]
        SqlValue::Decimal(value) => match crate::dialect::stored_decimal(*value) {
            Some(SqlValue::Int(whole)) => statement.raw_bind_parameter(at, whole),
            Some(SqlValue::Float(float)) => statement.raw_bind_parameter(at, float),
            _ => Err(rusqlite::Error::InvalidQuery),
        },
        _ => statement.raw_bind_parameter(at, value.to_text()),
    }
}

#[inline]
pub(super) fn cell(value: ValueRef<'_>) -> Cell<'_> {
    match value {
        ValueRef::Null => Cell::Null,
        ValueRef::Integer(value) => Cell::Int(value),
        ValueRef::Real(value) => Cell::Float(value),
        ValueRef::Text(text) => Cell::Text(text),
        ValueRef::Blob(bytes) => Cell::Bytes(bytes),
    }
}

/// A value of one of SQLite's own types, as a function gives it.
pub(super) fn plain(value: SqlValue) -> Value {
    match value {
        SqlValue::Int(value) => Value::Integer(value),
        SqlValue::Float(value) => Value::Real(value),
        SqlValue::Bytes(bytes) => Value::Blob(bytes),
        SqlValue::Text(text) => Value::Text(text),
        _ => Value::Null,
    }
}

impl Cells for rusqlite::Row<'_> {
    #[inline]
    fn cell(&self, at: usize) -> Cell<'_> {
        self.get_ref(at).map_or(Cell::Other, cell)
    }

    fn holds_any_form(&self) -> bool {
        true
    }

    fn width(&self) -> usize {
        self.as_ref().column_count()
    }

    fn describe(&self, at: usize) -> (String, String) {
        let sql_type = self
            .get_ref(at)
            .map(|value| value.data_type().to_string().to_uppercase());
        (
            self.as_ref().column_name(at).unwrap_or_default().to_owned(),
            sql_type.unwrap_or_default(),
        )
    }
}
