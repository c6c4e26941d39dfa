//! UPDATE, DELETE, and the clauses that they share with INSERT.

use super::RowLayout;
use super::slot::Adapt;
use super::writer::{Qualifier, Writer};
use crate::dialect::template::Precedence;
use crate::dialect::{Rereads, Setting, Writes};
use crate::error::Result;
use crate::plan::block::{Block, Relation, each_joined};
use crate::plan::write::{Action, Assignment, Write};
use crate::plan::{Expr, Has, Op};
use crate::rewrite::TARGET;
use crate::types::TableDef;

impl Writer<'_> {
    pub(super) fn write(&mut self, write: &Write<Block>, rows: RowLayout) -> Result<()> {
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
        if writes.returns_by_name {
            self.qualify(TARGET, Qualifier::Table(write.table));
        }
        self.clause("RETURNING ");
        self.separated(&write.returning, |writer, item| {
            writer.expr(&item.expr, Precedence::Or)
        })
    }

    fn change(&mut self, write: &Write<Block>, is_update: bool, writes: Writes) -> Result<()> {
        let rereads = write.exprs().any(|expr| self.reads(expr, write.table));
        if rereads && writes.rereads == Rereads::Refused {
            return Err(self
                .syntax
                .unsupported("a subquery on the table being written"));
        }
        self.with_in_subqueries = !writes.leading_with;
        if writes.leading_with {
            self.with()?;
        }
        self.push(if is_update { "UPDATE " } else { "DELETE FROM " });
        self.table_name(write.table);
        if is_update || writes.aliases_delete {
            let alias = self.take_alias();
            self.qualify(TARGET, Qualifier::Alias(alias));
            self.push(" AS ");
            self.alias(alias);
        } else {
            self.qualify(TARGET, Qualifier::Table(write.table));
        }
        if is_update {
            self.push(" SET ");
            self.assignments(write, writes)?;
            if rereads && writes.rereads == Rereads::NeedFrom {
                self.clause("FROM (SELECT 1)");
            }
        }
        let always = [Expr::all([])];
        self.conditions(
            "WHERE ",
            if write.filter.is_empty() && writes.needs_where {
                &always
            } else {
                &write.filter
            },
        )
    }

    pub(super) fn assignments(&mut self, write: &Write<Block>, writes: Writes) -> Result<()> {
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

    /// Whether a subquery of an expression, or any CTE, reads a table.
    pub(super) fn reads(&self, expr: &Expr, table: &TableDef) -> bool {
        expr.has(Has::SUBQUERY)
            && (expr_reads(expr, table)
                || self
                    .context
                    .ctes
                    .iter()
                    .any(|cte| block_reads(&cte.block, table)))
    }
}

fn expr_reads(expr: &Expr, table: &TableDef) -> bool {
    expr.as_node()
        .filter(|_| expr.has(Has::SUBQUERY))
        .is_some_and(|node| {
            matches!(&node.op, Op::Nested(_, nested) if block_reads(&nested.block, table))
                || node.args.iter().any(|arg| expr_reads(arg, table))
        })
}

fn block_reads(block: &Block, table: &TableDef) -> bool {
    let mut found = false;
    each_joined(
        &block.from,
        &mut |joined| {
            found |= matches!(joined.relation, Relation::Table(read) if read.may_be(table))
        },
    );
    block.each_expr(|expr| found |= expr_reads(expr, table));
    block.each_child(|child| found |= block_reads(child, table));
    found
}
