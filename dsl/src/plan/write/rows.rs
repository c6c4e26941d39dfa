//! The values of an insert, whose rows may each leave out different columns.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Action, Assignment, Forms, Rows, Write};
use crate::plan::{ColumnRef, Expr};
use crate::types::{PackedValues, Scope};

#[derive(Debug, Clone)]
pub struct ValueRows {
    /// The rows end to end.
    pub(crate) values: Arc<PackedValues>,
    /// It matters when no column is sent.
    pub(crate) count: usize,
    /// The places in a row that some rows leave out, and others do not.
    pub(crate) gaps: Vec<usize>,
    /// Further columns, for which each row sends `now()`.
    pub(crate) stamped: Vec<usize>,
}

impl ValueRows {
    pub(crate) fn full(values: PackedValues, count: usize) -> Self {
        Self {
            values: Arc::new(values),
            count,
            gaps: Vec::new(),
            stamped: Vec::new(),
        }
    }

    /// `absences` says how many rows leave out each column. One that all leave out is dropped, from `columns` too.
    pub(crate) fn with_gaps(
        mut values: PackedValues,
        count: usize,
        columns: &mut Vec<usize>,
        absences: &[usize],
    ) -> Self {
        if absences.contains(&count) {
            let mut is_sent = absences.iter().map(|absent| *absent < count).cycle();
            columns.retain(|_| is_sent.next() == Some(true));
            values.retain(|| is_sent.next() == Some(true));
        }
        let sent = absences
            .iter()
            .filter(|absent| **absent < count)
            .enumerate();
        Self {
            gaps: sent
                .filter(|(_, absent)| **absent > 0)
                .map(|(place, _)| place)
                .collect(),
            ..Self::full(values, count)
        }
    }
}

impl Write {
    /// A column of the row that follows the stored one.
    pub(super) fn of_new_row(&self, at: usize) -> Expr {
        ColumnRef::like(&self.column(at)).at(Scope::ROW, self.table.columns.len() + at)
    }

    /// Makes an upsert assign each column that it sends, but those of the conflict and of the primary key.
    pub(crate) fn assign_all_sent(&mut self) {
        let Action::Insert {
            columns,
            conflict: Some(conflict),
            ..
        } = &self.action
        else {
            return;
        };
        let mut kept = self.table.positions(|column| column.primary_key);
        let mut of_conflict = Vec::new();
        for part in &conflict.key {
            part.each_column(|column| of_conflict.push(column.index as usize));
        }
        kept.extend(&of_conflict);
        let from_new_row = |at: &usize| Assignment {
            column: *at,
            value: self.of_new_row(*at),
        };
        let mut assignments: Vec<_> = columns
            .iter()
            .filter(|at| !kept.contains(at))
            .map(from_new_row)
            .collect();
        // With no assignment it would be `do_nothing`, which neither counts nor returns the stored row.
        if assignments.is_empty() {
            assignments.extend(of_conflict.first().map(|at| Assignment {
                column: *at,
                value: self.column(*at),
            }));
        }
        self.assignments = assignments;
    }

    /// `do_update_all` and `update_many` must leave a stored value alone if the new row leaves its column out. So such a
    /// write becomes one for each set of columns that its rows send.
    pub(crate) fn split_by_sent_columns(&self) -> Option<Vec<Self>> {
        let (columns, rows) = self.sent_rows()?;
        let updates_all = self.forms.is_some() || self.conflict()?.updates_all;
        if !updates_all || rows.gaps.is_empty() {
            return None;
        }
        let (mut places, mut groups) = (
            HashMap::new(),
            Vec::<(Vec<usize>, PackedValues, usize)>::new(),
        );
        for row in rows.values.all().rows(columns.len()) {
            let sent = || {
                columns
                    .iter()
                    .zip(row.iter())
                    .filter(|(_, value)| !value.is_absent())
            };
            let place = *places
                .entry(sent().map(|(at, _)| *at).collect())
                .or_insert_with_key(|columns: &Vec<usize>| {
                    groups.push((columns.clone(), PackedValues::default(), 0));
                    groups.len() - 1
                });
            let (_, values, count) = groups.get_mut(place)?;
            sent().for_each(|(_, value)| values.push(value.into_owned()));
            *count += 1;
        }
        let part = |(columns, values, count)| {
            let mut part = self.clone();
            let rows = ValueRows {
                stamped: rows.stamped.clone(),
                ..ValueRows::full(values, count)
            };
            if let Some(Forms { is_sorted, .. }) = self.forms {
                part.assign_forms(Forms {
                    columns,
                    rows,
                    is_sorted,
                });
            } else {
                part.action = Action::Insert {
                    columns,
                    rows: Rows::Values(rows),
                    conflict: self.conflict().cloned(),
                };
                part.assign_all_sent();
            }
            part
        };
        Some(groups.into_iter().map(part).collect())
    }
}
