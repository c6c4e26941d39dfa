//! The clauses that INSERT, UPDATE and DELETE share.

use super::RowLayout;
use super::slot::Adapt;
use super::writer::{Qualifier, Writer};
use crate::dialect::{Surroundings, Writes};
use crate::error::Result;
use crate::plan::Settings;
use crate::plan::block::Block;
use crate::plan::function::template::Precedence;
use crate::plan::write::{Action, Assignment, Write};
use crate::rewrite::TARGET;

impl Writer<'_> {
    pub(super) fn write(&mut self, write: &Write<Block>, rows: RowLayout<'_>) -> Result<()> {
        let writes = self
            .engine
            .can
            .writes
            .ok_or_else(|| self.engine.unsupported("writes"))?;
        self.settings |= Settings::STRICT_VALUES;
        self.reserved_alias = write
            .table
            .name
            .strip_prefix(['t', 'T'])
            .and_then(|number| number.parse().ok());

        let (can_return, feature) = match &write.action {
            Action::Insert {
                columns,
                rows: source,
                conflict,
            } => {
                self.insert(write, columns, source, conflict.as_ref(), rows, writes)?;
                (writes.returning_on_insert, "`returning` on an insert")
            }
            Action::Update { .. } => {
                self.change(write, true, writes)?;
                (writes.returning_on_update, "`returning` on an update")
            }
            Action::Delete { .. } => {
                self.change(write, false, writes)?;
                (writes.returning_on_delete, "`returning` on a delete")
            }
        };
        if write.returning.is_empty() {
            return Ok(());
        }
        if !can_return {
            return Err(self.engine.unsupported(feature));
        }
        if writes.shows_work_half_done()
            && write
                .returning
                .iter()
                .any(|item| self.reads(&item.expr, write.table))
        {
            return Err(self
                .engine
                .unsupported("a subquery on the table being written, in `returning`"));
        }
        if self.engine.spelling.returns_by_name {
            self.qualify(TARGET, Qualifier::Table(write.table));
        }
        self.clause("RETURNING ");
        self.separated(&write.returning, |writer, item| {
            writer.expr(&item.expr, Precedence::Or)
        })
    }

    /// Beside other tables, the assigned columns must be `qualified`.
    pub(super) fn assignments(
        &mut self,
        write: &Write<Block>,
        writes: Writes,
        qualified: bool,
    ) -> Result<()> {
        let mut pending: Vec<&Assignment> = write.assignments.iter().collect();
        while !pending.is_empty() {
            // In MariaDB's `SET a = 1, b = a`, `b` gets the new `a`. So we assign a column only after all that read it.
            let is_read = |column: usize| {
                let reads = |other: &&Assignment| {
                    other.column != column
                        && other.value.any_column(&mut |read| {
                            (read.scope, read.index as usize) == (TARGET, column)
                        })
                };
                writes.assigns_in_turn && pending.iter().any(reads)
            };
            let next = pending
                .iter()
                .position(|assignment| !is_read(assignment.column));
            let next = next.ok_or_else(|| {
                self.engine
                    .unsupported("assignments that read one another in a circle, such as a swap")
            })?;
            self.push(if pending.len() < write.assignments.len() {
                ", "
            } else {
                ""
            });
            let assignment = pending.remove(next);
            if let (true, Qualifier::Alias(alias)) = (qualified, self.qualifier(TARGET)) {
                self.alias(alias);
                self.push(".");
            }
            self.column_name(write.table, assignment.column)?;
            self.push(" = ");
            self.operand(
                &assignment.value,
                Precedence::Or,
                Surroundings::Stored,
                Adapt::Nothing,
            )?;
        }
        Ok(())
    }
}
