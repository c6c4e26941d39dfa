//! The columns that a write sets to `now()` without being told.

use super::{Action, Assignment, Rows, Write};
use crate::plan::{Expr, Op};
use crate::types::Filled;

impl Write {
    /// Sets each `updated` column that no `set` names.
    pub(crate) fn stamp_updated(&mut self) {
        let updated = self
            .table
            .positions(|column| column.filled == Filled::Updated);
        self.stamp_inserted(&updated);
        if self.assignments.is_empty() {
            return;
        }
        for column in updated {
            if self
                .assignments
                .iter()
                .all(|assignment| assignment.column != column)
            {
                self.assignments.push(Assignment {
                    column,
                    value: self.now_for(column),
                });
            }
        }
    }

    /// Makes an insert send the time for each of these columns that it leaves out.
    pub(crate) fn stamp_inserted(&mut self, wanted: &[usize]) {
        for at in wanted {
            let now = self.now_for(*at);
            let Action::Insert { columns, rows, .. } = &mut self.action else {
                return;
            };
            match rows {
                _ if columns.contains(at) => continue,
                Rows::Values(rows) => {
                    rows.stamped.push(*at);
                    continue;
                }
                Rows::Computed(row) => row.push(now),
                Rows::Query(query) => drop(query.append([now])),
            }
            columns.push(*at);
        }
    }

    fn now_for(&self, column: usize) -> Expr {
        Expr::node(Op::Now, Vec::new(), self.column(column).ty())
    }
}
