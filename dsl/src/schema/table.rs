//! A table as its struct describes it.
#![expect(missing_docs, reason = "only generated code names these")]

use super::constraint::{Constraint, DefaultValue};
use crate::types::{ColumnDef, Type};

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
    #[inline]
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
        let primary = self.primary_key();
        let unique = self
            .positions(|column| column.unique)
            .into_iter()
            .map(|at| vec![at]);
        std::iter::once(primary)
            .filter(|key| !key.is_empty())
            .chain(unique)
            .chain(
                self.constraints
                    .iter()
                    .filter_map(|constraint| match constraint {
                        Constraint::Index {
                            columns,
                            is_unique: true,
                        } => Some(columns.to_vec()),
                        _ => None,
                    }),
            )
            .collect()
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

    /// Each reference's columns and parent.
    pub(super) fn references(
        &self,
    ) -> impl Iterator<Item = (&'static [usize], &'static Self)> + use<> {
        self.constraints
            .iter()
            .filter_map(|constraint| match constraint {
                Constraint::Reference {
                    columns, parent, ..
                } => Some((*columns, parent.0())),
                _ => None,
            })
    }

    /// Whether a column is part of any key, index or reference.
    pub(super) fn is_indexed(&self, at: usize) -> bool {
        let holds = |constraint: &Constraint| match constraint {
            Constraint::Index { columns, .. } | Constraint::Reference { columns, .. } => {
                columns.contains(&at)
            }
            Constraint::Default { .. } => false,
        };
        self.columns
            .get(at)
            .is_some_and(|column| column.primary_key || column.unique)
            || self.constraints.iter().any(holds)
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
