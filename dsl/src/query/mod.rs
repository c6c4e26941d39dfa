//! The builders: thin shells that record steps in a [`crate::plan::Query`] or a write.

pub(crate) mod assignment;
pub(crate) mod change;
mod combine;
mod comment;
pub(crate) mod conflict;
pub(crate) mod form;
pub(crate) mod insert;
pub(crate) mod join;
pub(crate) mod joined_update;
pub(crate) mod key;
mod options;
pub(crate) mod own_sql;
pub(crate) mod relation;
pub(crate) mod required;
pub(crate) mod returning;
pub(crate) mod select;
pub(crate) mod subquery;
pub(crate) mod table;
pub(crate) mod update_many;
pub(crate) mod values;
pub(crate) mod with;

pub(crate) use select::SelectBuilder;
pub(crate) use table::Table;

use crate::types::{Cursor, Row, Scope};

/// Calls a user's closure with a row's columns, under a scope that nothing else has.
#[inline]
fn with_columns<R: Row, T>(closure: impl FnOnce(R::Columns) -> T) -> (Scope, T) {
    let scope = Scope::fresh();
    (scope, closure(R::columns(&mut Cursor::new(scope))))
}
