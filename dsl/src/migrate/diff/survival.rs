//! What can stay as it is while a table changes, and what must be dropped and added again.

use super::pairs::{ColumnPair, TablePair};
use crate::dialect_name::Dialect;
use crate::schema::change::clauses::mentions;
use crate::schema::change::column::ColumnSpec;
use crate::schema::change::labels::Moves;
use crate::schema::change::step::{Constraint, Step, TableName};

impl ColumnPair<'_> {
    pub(super) fn only_gains_labels(&self) -> bool {
        self.are_enums()
            && self.relabel.is_empty()
            && self.old.postgres_type == self.new.postgres_type
            && Moves::only_add(self.old, self.new)
    }

    /// Whether its values or its type change. A reference or a check on it is then dropped, and added again afterwards.
    pub(super) fn is_rewritten(&self) -> bool {
        let (old, new) = (
            if self.only_gains_labels() {
                &self.relabelled()
            } else {
                self.old
            },
            self.new,
        );
        !self.relabel.is_empty()
            || *new
                != ColumnSpec {
                    name: new.name.clone(),
                    default: new.default.clone(),
                    other: new.other,
                    ..old.clone()
                }
    }

    pub(super) fn merges_default(&self) -> bool {
        let labels = self.old.stored_labels();
        let moved = |label| self.relabel.get(label).map_or(label, String::as_str);
        let default = labels
            .iter()
            .find(|(_, value)| Some(value.to_text()) == self.old.default);
        default.is_some_and(|(default, _)| {
            labels
                .iter()
                .any(|(label, _)| label != default && moved(*label) == moved(*default))
        })
    }

    pub(super) fn set_labels(&self, table: &TableName, column: &str, compatible: bool) -> Step {
        Step::SetLabels {
            table: table.clone(),
            column: column.to_owned(),
            labels: self.new.labels.clone(),
            numbers: self.new.numbers.clone(),
            relabel: self.relabel.clone(),
            compatible,
        }
    }
}

impl TablePair<'_> {
    /// These old columns by their new names, if all stay. With `are_untouched`, also if none is rewritten.
    pub(super) fn translated(
        &self,
        columns: &[String],
        are_untouched: bool,
    ) -> Option<Vec<String>> {
        let find = |name: &String| {
            self.columns
                .iter()
                .find(|pair| pair.old.name == *name && !(are_untouched && pair.is_rewritten()))
        };
        columns
            .iter()
            .map(|name| Some(find(name)?.new.name.clone()))
            .collect()
    }

    pub(super) fn keeps_primary_key(&self) -> bool {
        self.translated(&self.old.primary_key, false).as_ref() == Some(&self.new.primary_key)
    }

    /// Whether an index, a unique key or a check can stay as it is.
    pub(super) fn keeps(&self, constraint: &Constraint) -> bool {
        let mut wanted = constraint.clone();
        match &mut wanted {
            Constraint::Check(condition) => {
                let mut read = self
                    .old
                    .columns
                    .iter()
                    .filter(|column| mentions(condition, &column.name, Dialect::Sqlite));
                if !read.all(|column| {
                    self.translated(std::slice::from_ref(&column.name), true)
                        .is_some_and(|new| new == [column.name.as_str()])
                }) {
                    return false;
                }
            }
            other => match self.translated(other.columns(), false) {
                Some(columns) => other.columns_mut().clone_from_slice(&columns),
                None => return false,
            },
        }
        self.new.has(&wanted)
    }

    /// Whether a key on just these columns goes. A foreign key may have chosen that one, even if another stays.
    pub(super) fn loses_key(&self, columns: &[String]) -> bool {
        let is_it = |key: &[String]| {
            key.len() == columns.len() && key.iter().all(|name| columns.contains(name))
        };
        (is_it(&self.old.primary_key) && !self.keeps_primary_key())
            || self.old.constraints().any(|constraint| {
                matches!(constraint, Constraint::Unique(key) if is_it(key))
                    && !self.keeps(constraint)
            })
    }
}
