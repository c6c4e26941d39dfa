//! What an insert does on a conflict.

use super::writer::{Qualifier, Writer};
use crate::dialect::{Upsert, Writes};
use crate::error::{Error, Result};
use crate::plan::Expr;
use crate::plan::block::Block;
use crate::plan::function::template::Precedence;
use crate::plan::lowered::{NEW_ROW, TARGET};
use crate::plan::query::table_columns;
use crate::plan::write::{Conflict, Write};
use crate::schema::TableDef;
use crate::types::Filled;

impl Writer<'_> {
    pub(super) fn upsert(
        &mut self,
        write: &Write<Block>,
        conflict: &Conflict,
        writes: Writes,
    ) -> Result<()> {
        if writes.upsert == Upsert::OnDuplicateKey {
            self.clause("ON DUPLICATE KEY UPDATE ");
            self.key_guard(write.table, conflict)?;
            self.push(if write.assignments.is_empty() {
                ""
            } else {
                ", "
            });
            return self.assignments(write, false);
        }
        self.clause("ON CONFLICT");
        if !conflict.key.is_empty() {
            self.conflict_target(conflict)?;
        }
        if write.assignments.is_empty() {
            self.push(" DO NOTHING");
            return Ok(());
        }
        self.push(" DO UPDATE SET ");
        self.assignments(write, false)?;
        self.conditions("WHERE ", &write.filter)
    }

    /// Names an index as its definition does, with bare columns.
    fn conflict_target(&mut self, Conflict { key, filter, .. }: &Conflict) -> Result<()> {
        let table = self.qualifier(TARGET);
        self.qualify(TARGET, Qualifier::Bare);
        self.push(" (");
        self.separated(key, |writer, part| {
            writer.bracketed_if(part.as_column().is_none(), |writer| {
                writer.expr(part, Precedence::Or)
            })
        })?;
        self.push(")");
        if !filter.is_empty() {
            self.push(" WHERE ");
            self.expr(&Expr::all(filter.iter().cloned()), Precedence::Or)?;
        }
        self.qualify(TARGET, table);
        Ok(())
    }

    /// The clause fires on any unique key, so a first assignment fails, by a subquery of two rows,
    /// unless the row that was hit has the named key. Where any key is meant, it changes nothing.
    ///
    /// These engines have no partial or expression index. A unique computed column does that job, and the test suits it too.
    ///
    /// `do_nothing` takes this form too, though it fires UPDATE triggers. INSERT IGNORE would also cut values, and skip rows that
    /// break a foreign key.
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
