//! Writes.

use super::boundary::{Next, Order};
use super::stage::Stage;
use super::{Lowering, lock, plain_text};
use crate::error::Result;
use crate::plan::block::{Block, Output};
use crate::plan::query::table_columns;
use crate::plan::write::{Action, Rows, Write};
use crate::plan::{Expr, Query};
use crate::types::Scope;

/// The scope of the table being written.
pub(crate) const TARGET: Scope = Scope(1);
/// The scope of the row that an upsert could not insert.
pub(crate) const NEW_ROW: Scope = Scope(2);

impl Lowering<'_> {
    pub(in crate::rewrite) fn write(&mut self, write: &Write) -> Result<Write<Block>> {
        self.context.scopes = NEW_ROW.0;
        let action = match &write.action {
            Action::Insert {
                columns,
                rows,
                conflict,
            } => Action::Insert {
                columns: columns.clone(),
                conflict: conflict.clone(),
                rows: match rows {
                    Rows::Values(rows) => Rows::Values(rows.clone()),
                    Rows::Computed(row) => Rows::Computed(row.clone()),
                    Rows::Query(query) => {
                        Rows::Query(Box::new(self.inserted(query, conflict.is_some())?))
                    }
                },
            },
            Action::Update { all_rows } => Action::Update {
                all_rows: *all_rows,
            },
            Action::Delete { all_rows } => Action::Delete {
                all_rows: *all_rows,
            },
        };
        let mut lowered = Write {
            assignments: write.assignments.clone(),
            filter: write
                .filter
                .iter()
                .flat_map(Expr::conjuncts)
                .cloned()
                .collect(),
            returning: write.returning.clone(),
            ..Write::new(write.table, action)
        };
        let mut row = Stage::empty(TARGET);
        row.block.outputs = [TARGET, NEW_ROW]
            .into_iter()
            .flat_map(|scope| table_columns(write.table, scope))
            .map(Output::column)
            .collect();
        for expr in lowered.exprs_mut() {
            *expr = self.resolve(expr, &row, &[])?;
        }
        for item in lowered
            .returning
            .iter_mut()
            .filter(|_| self.target.plain_text)
        {
            item.expr = plain_text(item.expr.clone());
        }
        Ok(lowered)
    }

    fn inserted(&mut self, query: &Query, upserts: bool) -> Result<Block> {
        let mut stage = self.query(query, &[])?;
        lock::apply(&mut stage.block, query.lock, self.target.engine)?;
        if upserts {
            // Without a WHERE, SQLite would read the upsert's ON as a join's; and in MariaDB a grouped query cannot precede one.
            self.make_room(&mut stage, Next::Reader(Order::Carry))?;
            stage.block.filter.push(Expr::all([]));
        }
        self.name_outputs(&mut stage.block);
        Ok(stage.block)
    }
}
