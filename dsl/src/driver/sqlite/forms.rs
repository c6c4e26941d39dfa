//! The functions that convert a column's stored form.

use rusqlite::functions::Context;
use rusqlite::types::Value;
use rusqlite::{Error, Result};

use super::values::{cell, plain};
use crate::types::stored_values::Aim;
use crate::types::{Cell, StoredForm, Type};

/// SQLite passes only the text of a function's error on. This start tells ours from others.
pub(super) const UNREADABLE: &str = "a column holds ";

fn arguments<'c>(call: &'c Context<'_>) -> Result<(Cell<'c>, StoredForm, Type)> {
    let (form, ty) = StoredForm::of_code(call.get(1)?).ok_or(Error::InvalidQuery)?;
    Ok((cell(call.get_raw(0)), form, ty))
}

fn unreadable(what: &str) -> Error {
    Error::UserFunctionError(format!("{UNREADABLE}{what}").into())
}

pub(super) fn read(call: &Context<'_>) -> Result<Value> {
    match arguments(call)? {
        (Cell::Null, ..) => Ok(Value::Null),
        (stored, form, ty) if !form.accepts(stored, ty) => {
            Err(unreadable(&StoredForm::of(stored, ty).advice()))
        }
        (_, StoredForm::Own, _) => call.get(0),
        (stored, form, ty) => form
            .read(stored, ty)
            .map(plain)
            .ok_or_else(|| unreadable("a value that is not valid for its field's type")),
    }
}

pub(super) fn store(call: &Context<'_>, aim: Aim) -> Result<Value> {
    match arguments(call)? {
        (Cell::Null, ..) => Ok(Value::Null),
        (value, form, _) => form
            .store(value, aim)
            .map(plain)
            .ok_or_else(|| unreadable("a value that is not valid for its field's type")),
    }
}
