//! How each engine describes its tables.

pub(crate) mod mysql;
pub(crate) mod postgres;
pub(crate) mod sqlite;

use super::TableDef;
use super::literal::Literal;
use crate::types::Type;

#[derive(Debug)]
pub(crate) struct Catalog {
    /// A query that gives a [`LiveColumn`](super::live::LiveColumn) for each column of a table.
    pub(crate) columns: &'static str,
    /// A query for the columns of each [`LiveIndex`](super::live::LiveIndex), in order.
    pub(crate) indexes: &'static str,
    /// A query for the columns of each [`LiveReference`](super::live::LiveReference), in order.
    pub(crate) references: &'static str,
    /// A query that tells whether a table or a view has the name.
    pub(crate) exists: &'static str,
    /// Each query takes the table's quoted name. Otherwise it takes its schema, or NULL, and its name.
    pub(crate) takes_quoted_name: bool,
    /// Whether a column of this type holds exactly the values of a field's type.
    pub(super) fits: fn(Type, &str) -> bool,
    /// Reads a column's default, if it is a constant.
    pub(crate) literal: fn(&str) -> Option<Literal>,
    /// The two actions are one, and either may be reported for the other.
    pub(crate) no_action_is_restrict: bool,
    /// An index can hold a column of the type JSON.
    pub(super) indexes_json: bool,
    /// A field's `sqlite = ..` applies.
    pub(super) has_forms: bool,
    pub(super) ignores_case: bool,
    /// The bytes of a name that the engine keeps, if it cuts a longer one.
    pub(super) name_bytes: Option<usize>,
    /// The system columns that the query does not list.
    pub(super) unlisted: &'static [&'static str],
}

impl Catalog {
    /// The columns of a declared index that the engine can hold. MySQL's ends before the first JSON column.
    pub(super) fn indexed_part<'c>(&self, table: &TableDef, columns: &'c [usize]) -> &'c [usize] {
        let is_json = |at: &usize| {
            table.columns.get(*at).is_some_and(|column| {
                column.sql_type.is_none() && (column.ty == Type::Json || column.ty.is_list())
            })
        };
        columns
            .split(|at| !self.indexes_json && is_json(at))
            .next()
            .unwrap_or_default()
    }

    pub(crate) fn is_same_name(&self, declared: &str, live: &str) -> bool {
        let kept = self
            .name_bytes
            .and_then(|most| declared.get(..declared.floor_char_boundary(most)));
        let declared = kept.unwrap_or(declared);
        declared == live || (self.ignores_case && declared.eq_ignore_ascii_case(live))
    }
}
