//! The clauses that INSERT, UPDATE and DELETE share.

use super::RowLayout;
use super::slot::Adapt;
use super::writer::{Qualifier, Writer};
use crate::dialect::Surroundings;
use crate::error::Result;
use crate::plan::block::Block;
use crate::plan::function::template::Precedence;
use crate::plan::lowered::TARGET;
use crate::plan::write::{Action, Write};

impl Writer<'_> {
    pub(super) fn write(&mut self, write: &Write<Block>, rows: RowLayout<'_>) -> Result<()> {
        self.is_write = true;
        self.reserved_alias = write
            .table
            .name
            .strip_prefix(['t', 'T'])
            .and_then(|number| number.parse().ok());

        match &write.action {
            Action::Insert {
                columns,
                rows: source,
                conflict,
            } => self.insert(
                write,
                columns,
                source,
                conflict.as_ref(),
                rows,
                self.engine.writes()?,
            )?,
            Action::Update { .. } if let Some(forms) = &write.forms => {
                self.update_many(write, forms, rows)?
            }
            Action::Update { .. } => self.change(write, true)?,
            Action::Delete { .. } => self.change(write, false)?,
        }
        if write.returning.is_empty() {
            return Ok(());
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
    pub(super) fn assignments(&mut self, write: &Write<Block>, qualified: bool) -> Result<()> {
        self.separated(&write.assignments, |writer, assignment| {
            if let (true, Qualifier::Alias(alias)) = (qualified, writer.qualifier(TARGET)) {
                writer.alias(alias);
                writer.push(".");
            }
            writer.column_name(write.table, assignment.column)?;
            writer.push(" = ");
            writer.operand(
                &assignment.value,
                Precedence::Or,
                Surroundings::Stored,
                Adapt::Nothing,
            )
        })
    }
}
