//! What an insert does on a conflict.

use super::writer::{Qualifier, Writer};
use crate::dialect::{Upsert, Writes};
use crate::error::{Error, Result};
use crate::plan::block::Block;
use crate::plan::function::template::Precedence;
use crate::plan::query::table_columns;
use crate::plan::write::{Conflict, Write};
use crate::plan::{Contents, Expr};
use crate::rewrite::{NEW_ROW, TARGET};
use crate::schema::TableDef;
use crate::types::{Filled, SqlValue};

impl Writer<'_> {
    pub(super) fn upsert(
        &mut self,
        write: &Write<Block>,
        conflict: &Conflict,
        writes: Writes,
    ) -> Result<()> {
        if writes.shows_work_half_done()
            && (write
                .assignments
                .iter()
                .map(|assignment| &assignment.value)
                .chain(&write.filter))
            .any(|value| self.reads(value, write.table))
        {
            return Err(self
                .engine
                .unsupported("a subquery on the table being written, in an upsert"));
        }
        match writes.upsert {
            Upsert::Missing => return Err(self.engine.unsupported("upserts")),
            Upsert::OnConflict => {
                self.clause("ON CONFLICT");
                if !conflict.key.is_empty() {
                    self.conflict_target(conflict, writes)?;
                }
                self.push(if write.assignments.is_empty() {
                    " DO NOTHING"
                } else {
                    " DO UPDATE SET "
                });
            }
            Upsert::OnDuplicateKey
                if write.assignments.is_empty() && !write.returning.is_empty() =>
            {
                return Err(self.engine.unsupported(
                    "`returning` after `do_nothing`, which would give skipped rows too",
                ));
            }
            Upsert::OnDuplicateKey => {
                self.clause("ON DUPLICATE KEY UPDATE ");
                self.key_guard(write.table, conflict)?;
                self.push(if write.assignments.is_empty() {
                    ""
                } else {
                    ", "
                });
            }
        }
        self.assignments(write, writes, false)?;
        if !write.filter.is_empty() && !write.assignments.is_empty() {
            if writes.upsert != Upsert::OnConflict {
                return Err(self.engine.unsupported("`only_if` in one statement"));
            }
            self.conditions("WHERE ", &write.filter)?;
        }
        if self.new_row_in_subquery {
            return Err(self
                .engine
                .unsupported("a subquery that reads the new row of an upsert"));
        }
        Ok(())
    }

    /// Names an index as its definition does. The engine compares the two as they are written.
    fn conflict_target(&mut self, conflict: &Conflict, writes: Writes) -> Result<()> {
        let mut spelled_out = |part: &Expr| match part {
            Expr::Value(SqlValue::Bool(true), _) => Some(Expr::all([])),
            Expr::Value(SqlValue::Bool(false), _) => Some(Expr::any([])),
            _ => None,
        };
        let [key, filter] = [&conflict.key, &conflict.filter].map(|parts| {
            parts
                .iter()
                .map(|part| part.transform(Contents::BOUND, &mut spelled_out))
                .collect::<Vec<_>>()
        });
        if !writes.binds_in_conflict
            && key
                .iter()
                .chain(&filter)
                .any(|part| part.has(Contents::BOUND))
        {
            return Err(self.engine.unsupported("a value in the key of `on_conflict` or in its `filter`; write that part with `raw`, as the index has it"));
        }
        let table = self.qualifier(TARGET);
        self.qualify(TARGET, Qualifier::Bare);
        self.push(" (");
        self.separated(&key, |writer, part| {
            writer.bracketed_if(part.as_column().is_none(), |writer| {
                writer.expr(part, Precedence::Or)
            })
        })?;
        self.push(")");
        if !filter.is_empty() {
            self.push(" WHERE ");
            self.expr(&Expr::all(filter), Precedence::Or)?;
        }
        self.qualify(TARGET, table);
        Ok(())
    }

    /// The clause fires on any unique key, so a first assignment fails, by a subquery of two rows,
    /// unless the row that was hit has the named key. Where any key is meant, it changes nothing.
    ///
    /// These engines have no partial or expression index. A unique computed column does that job, and the test suits it too.
    fn key_guard(&mut self, table: &'static TableDef, conflict: &Conflict) -> Result<()> {
        let is_written = |at: u32| {
            table
                .columns
                .get(at as usize)
                .is_some_and(|column| column.filled != Filled::Computed)
        };
        let mut columns = conflict
            .key
            .iter()
            .filter_map(Expr::as_column)
            .copied()
            .chain(table_columns(table, TARGET));
        let assigned = columns
            .find(|column| is_written(column.index))
            .ok_or_else(Error::malformed)?;
        self.name(assigned.name);
        self.push(" = ");
        if conflict.key.is_empty() {
            self.column(&assigned);
            return Ok(());
        }
        let of_new_row = |part: &Expr| {
            part.map_columns(|column| Some(column.at(NEW_ROW, column.index as usize)))
        };
        self.push("IF(");
        for (number, part) in conflict.key.iter().enumerate() {
            self.push(if number > 0 { " AND " } else { "" });
            self.expr(part, Precedence::Sum)?;
            self.push(" = ");
            self.expr(&of_new_row(part), Precedence::Sum)?;
        }
        for condition in conflict
            .filter
            .iter()
            .flat_map(|condition| [condition.clone(), of_new_row(condition)])
        {
            self.push(" AND ");
            self.expr(&condition, Precedence::And)?;
        }
        self.fill(", {0}, (SELECT {0} UNION ALL SELECT {0}))", |writer, _| {
            writer.column(&assigned);
            Ok(())
        })
    }
}
