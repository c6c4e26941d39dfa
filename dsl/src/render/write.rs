//! The clauses that INSERT, UPDATE and DELETE share.

use std::collections::BTreeSet;

use super::RowLayout;
use super::slot::Adapt;
use super::writer::{Qualifier, Writer};
use crate::dialect::template::Precedence;
use crate::dialect::{Setting, Writes};
use crate::error::Result;
use crate::plan::Expr;
use crate::plan::block::{Block, Relation, each_joined};
use crate::plan::write::{Action, Assignment, Write};
use crate::rewrite::TARGET;
use crate::types::TableDef;

impl Writer<'_> {
    pub(super) fn write(&mut self, write: &Write<Block>, rows: RowLayout<'_>) -> Result<()> {
        let writes = self
            .syntax
            .writes
            .ok_or_else(|| self.syntax.unsupported("writes"))?;
        self.reserved_alias = write
            .table
            .name
            .strip_prefix(['t', 'T'])
            .and_then(|number| number.parse().ok());
        let [on_insert, on_update, on_delete] = writes.returning;
        let (can_return, feature) = match &write.action {
            Action::Insert {
                columns,
                rows: source,
                conflict,
            } => {
                self.insert(write, columns, source, conflict.as_ref(), rows, writes)?;
                (on_insert, "`returning` on an insert")
            }
            Action::Update { .. } => {
                self.change(write, true, writes)?;
                (on_update, "`returning` on an update")
            }
            Action::Delete { .. } => {
                self.change(write, false, writes)?;
                (on_delete, "`returning` on a delete")
            }
        };
        if write.returning.is_empty() {
            return Ok(());
        }
        if !can_return {
            return Err(self.syntax.unsupported(feature));
        }
        if writes.shows_work_half_done()
            && write
                .returning
                .iter()
                .any(|item| self.reads(&item.expr, write.table))
        {
            return Err(self
                .syntax
                .unsupported("a subquery on the table being written, in `returning`"));
        }
        if writes.returns_by_name {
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
            // Where each sees those before it, a column is written only after all others that read it.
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
                self.syntax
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
                Setting::Stored,
                Adapt::Nothing,
            )?;
        }
        Ok(())
    }

    /// Whether an expression's subqueries read a table, directly or through CTEs.
    pub(super) fn reads(&self, expr: &Expr, table: &TableDef) -> bool {
        let (mut found, mut ctes) = (false, BTreeSet::new());
        let mut note = |block: &Block, ctes: &mut BTreeSet<usize>| {
            each_joined(&block.from, &mut |joined| match joined.relation {
                Relation::Table(read) => found |= read.may_be(table),
                Relation::Cte(id) => _ = ctes.insert(id),
                _ => {}
            })
        };
        expr.each_block(&mut |block| note(block, &mut ctes));
        // A CTE reads only those before it.
        for cte in self.context.ctes.iter().rev() {
            if ctes.contains(&cte.id) {
                cte.block.each_block(&mut |block| note(block, &mut ctes));
            }
        }
        found
    }
}
