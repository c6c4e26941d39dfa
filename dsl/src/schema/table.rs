//! A table as its struct describes it.
#![expect(missing_docs, reason = "only generated code names these")]

use super::constraint::{Constraint, DefaultValue};
use crate::types::definition::are_equal;
use crate::types::{ColumnDef, Filled, Type};

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct TableDef {
    pub schema: Option<&'static str>,
    pub name: &'static str,
    pub columns: &'static [ColumnDef],
    pub explicit_columns: bool,
    pub constraints: &'static [Constraint],
}

impl TableDef {
    /// Whether `SELECT *` is sure to give every field's column.
    pub(crate) fn allows_star(&self) -> bool {
        let is_system =
            |column: &ColumnDef| !column.name.is_plain && column.name.may_be_system_column();
        !self.explicit_columns && !self.columns.iter().any(is_system)
    }

    pub(crate) fn has_timestamps(&self) -> bool {
        self.columns.iter().any(|column| column.ty.is_timestamp())
    }

    /// Whether a column holds JSON, or an array that may be stored as JSON.
    pub(crate) fn has_documents(&self) -> bool {
        self.columns
            .iter()
            .any(|column| column.ty == Type::Json || column.ty.is_list())
    }

    /// The positions of each set of columns that identifies a row, the primary key first.
    pub(crate) fn keys(&self) -> Vec<Vec<usize>> {
        let mut keys = vec![self.primary_key()];
        keys.retain(|key| !key.is_empty());
        let unique = self.positions(|column| column.unique);
        keys.extend(unique.into_iter().map(|at| vec![at]));
        for constraint in self.constraints {
            if let Constraint::Index { columns, is_unique } = constraint {
                keys.extend(is_unique.then(|| columns.to_vec()));
            }
        }
        keys
    }

    /// The default that a field declares.
    pub(crate) const fn default_of(&self, at: usize) -> Option<&'static DefaultValue> {
        let mut constraints = self.constraints;
        while let [constraint, rest @ ..] = constraints {
            if let Constraint::Default { column, value } = constraint
                && *column == at
            {
                return Some(value);
            }
            constraints = rest;
        }
        None
    }

    /// Whether a trigger fills a column, and it has no default.
    pub(crate) fn awaits_trigger(&self, at: usize) -> bool {
        self.columns
            .get(at)
            .is_some_and(|column| column.filled == Filled::Trigger)
            && self.default_of(at).is_none()
    }

    /// The position of the field with this name in Rust.
    pub(crate) const fn field(&self, name: &str) -> Option<usize> {
        let (mut columns, mut at) = (self.columns, 0);
        while let [column, rest @ ..] = columns {
            if are_equal(column.field.as_bytes(), name.as_bytes()) {
                return Some(at);
            }
            (columns, at) = (rest, at + 1);
        }
        None
    }

    /// The positions of the columns that a reference with this `to` means.
    pub(crate) fn referenced(&self, to: &[&str]) -> Vec<usize> {
        match to {
            [] => self.primary_key(),
            _ => to.iter().filter_map(|name| self.field(name)).collect(),
        }
    }

    pub(super) fn primary_key(&self) -> Vec<usize> {
        self.positions(|column| column.primary_key)
    }

    /// The names of the columns at these positions.
    pub(super) fn names(&self, positions: &[usize]) -> Vec<&'static str> {
        positions
            .iter()
            .filter_map(|at| Some(self.columns.get(*at)?.name.text))
            .collect()
    }

    pub(crate) fn positions(&self, wanted: impl Fn(&ColumnDef) -> bool) -> Vec<usize> {
        self.columns
            .iter()
            .enumerate()
            .filter(|(_, column)| wanted(column))
            .map(|(at, _)| at)
            .collect()
    }

    /// Whether two structs may map one table. Case and schema depend on the server, so they are ignored.
    pub(crate) fn may_be(&self, other: &Self) -> bool {
        self.name.eq_ignore_ascii_case(other.name)
    }
}
