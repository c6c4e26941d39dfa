//! Writes.

use super::boundary::{Next, Order};
use super::stage::Stage;
use super::{Lowering, lock, plain_text};
use crate::error::Result;
use crate::plan::block::{Block, Joined, Output, Relation};
use crate::plan::lowered::{NEW_ROW, TARGET};
use crate::plan::write::{Action, Rows, Write};
use crate::plan::{Contents, Expr, Query, Source};
use crate::schema::TableDef;

impl Lowering<'_> {
    pub(super) fn write(&mut self, write: &Write) -> Result<Write<Block>> {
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
                    Rows::Computed(row) => {
                        Rows::Computed(self.stored_row(row.clone(), write.table, columns))
                    }
                    Rows::Query(query) => {
                        let mut query = query.clone();
                        let stored = self.stored_row(query.columns(0), write.table, columns);
                        if stored.iter().any(|value| value.as_column().is_none()) {
                            query.project(stored);
                        }
                        Rows::Query(Box::new(self.inserted(&query, conflict.is_some())?))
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
            joined: write.joined.clone(),
            forms: write.forms.clone(),
            ..Write::new(write.table, action)
        };
        let mut row = Stage::empty(TARGET);
        self.read_columns(&mut row, write.table, TARGET);
        if write.joined.is_empty() {
            self.read_columns(&mut row, write.table, NEW_ROW);
        } else {
            lowered
                .from
                .push(Joined::new(TARGET, Relation::Table(write.table)));
            for query in &write.joined {
                lowered
                    .from
                    .push(self.joined_to_update(query, write.table, &mut row)?);
            }
        }
        for expr in lowered.exprs_mut() {
            *expr = self.resolve(expr, &row, &[])?;
        }
        let tests = self.tests_of_forms(&Expr::all(lowered.filter.clone()));
        lowered.filter.extend(tests);
        for assignment in &mut lowered.assignments {
            assignment.value =
                self.stored(assignment.value.clone(), write.table, assignment.column);
        }
        // An index is named by its bare columns.
        if let Action::Insert {
            conflict: Some(conflict),
            ..
        } = &mut lowered.action
        {
            for part in conflict.key.iter_mut().chain(&mut conflict.filter) {
                *part = part.transform(Contents::COLUMN, &mut |part| {
                    part.as_stored().map(|(column, _)| column.clone())
                });
            }
        }
        for item in lowered
            .returning
            .iter_mut()
            .filter(|_| self.target.casts_text())
        {
            item.expr = plain_text(item.expr.clone());
        }
        Ok(lowered)
    }

    /// The query's entry in the update's FROM. Its columns are added to the row.
    fn joined_to_update(
        &mut self,
        query: &Query,
        written: &TableDef,
        row: &mut Stage,
    ) -> Result<Joined> {
        if let (Source::Table(table), [], None, None) = (
            &query.source,
            query.steps.as_slice(),
            query.lock,
            &query.index,
        ) {
            let scope = self.scope();
            self.read_columns(row, table, scope);
            return Ok(Joined::new(scope, Relation::Table(table)));
        }
        let once = lock::taken_once(query, written, self.target.engine)?;
        let query = once.as_ref().unwrap_or(query);
        let mut block = self.query(query, &[])?.block;
        lock::apply(&mut block, query.lock, self.target.engine)?;
        if !block.is_paged() {
            block.order.clear();
        }
        self.name_outputs(&mut block);
        let scope = self.scope();
        row.block.outputs.extend(
            block
                .outputs
                .iter()
                .map(|output| Output::column(output.seen_as(scope))),
        );
        Ok(Joined::new(scope, block.into()))
    }

    fn stored_row(&self, row: Vec<Expr>, table: &TableDef, columns: &[usize]) -> Vec<Expr> {
        row.into_iter()
            .zip(columns)
            .map(|(value, at)| self.stored(value, table, *at))
            .collect()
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
