//! How each engine describes its tables.

pub(crate) mod mysql;
pub(crate) mod postgres;
pub(crate) mod sqlite;

use crate::types::Type;

#[derive(Debug)]
pub(crate) struct Catalog {
    /// A query that gives a [`LiveColumn`](super::live::LiveColumn) for each column of a table.
    pub(crate) columns: &'static str,
    /// That query takes the table's quoted name. Otherwise it takes its schema, or NULL, and its name.
    pub(crate) takes_quoted_name: bool,
    /// Whether a column of this type holds exactly the values of a field's type.
    pub(super) fits: fn(Type, &str) -> bool,
    pub(super) ignores_case: bool,
    /// The system columns that the query does not list.
    pub(super) unlisted: &'static [&'static str],
}
