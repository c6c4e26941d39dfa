//! An upsert with `only_if`, on an engine whose upsert takes no condition.
//!
//! `SET a = IF(guard, ..), b = IF(guard, ..)` would not do: the second guard would read the new `a`, and skipped rows would be counted.
//! So each row is inserted unless its key is taken, which locks the stored row, and is otherwise sent as an UPDATE with the guard.

use super::Steps;
use super::inserted::{as_exprs, collides_with, with_rows};
use crate::error::{Error, Result};
use crate::execute::backend::AsyncBackend;
use crate::execute::repeated_keys;
use crate::execute::sink::Sink;
use crate::plan::Expr;
use crate::plan::write::{Action, Assignment, Plan, Write};
use crate::types::{Scope, SqlValue};

impl<B: AsyncBackend> Steps<'_, B> {
    pub(super) async fn guarded_upsert(
        &mut self,
        plain: &Write,
        sink: &mut impl Sink,
    ) -> Result<u64> {
        let conflict = plain.conflict().ok_or_else(Error::malformed)?;
        let rows = self.new_rows(plain).await?;
        repeated_keys::refuse_in_values(&with_rows(plain, &rows))?;
        let width = plain.table.columns.len();
        let mut written = 0;
        for row in rows {
            let mut insert = with_rows(plain, std::slice::from_ref(&row));
            let assignments = std::mem::take(&mut insert.assignments);
            if let Action::Insert {
                conflict: Some(conflict),
                ..
            } = &mut insert.action
            {
                conflict.updates_all = false;
            }
            let inserted = match self.write.returning.is_empty() {
                true => self.script.send(Plan::Write(&insert), &mut ()).await?,
                false => self.insert(&insert, sink).await?,
            };
            if inserted > 0 {
                written += inserted;
                continue;
            }
            let both: Vec<_> = (0..width)
                .map(|at| plain.column(at))
                .chain(as_exprs(plain, &row))
                .collect();
            let unknown = || {
                self.unsupported(
                    "`only_if` in an upsert that reads a column which its new row leaves out",
                )
            };
            let with_new_row = |value: &Expr| {
                let is_absent = |at: u32| {
                    (at as usize).checked_sub(width).and_then(|at| row.get(at))
                        == Some(&SqlValue::__Absent)
                };
                match value
                    .any_column(&mut |column| column.scope == Scope::ROW && is_absent(column.index))
                {
                    true => Err(unknown()),
                    false => Ok(value.substitute(Scope::ROW, &both)),
                }
            };
            let stored = collides_with(plain, conflict, &row).ok_or_else(unknown)?;
            let mut update = Write::new(plain.table, Action::Update { all_rows: false });
            for Assignment { column, value } in assignments {
                update.assignments.push(Assignment {
                    column,
                    value: with_new_row(&value)?,
                });
            }
            update.filter = plain
                .filter
                .iter()
                .map(with_new_row)
                .collect::<Result<_>>()?;
            update.filter.insert(0, stored.clone());
            let updated = self.script.send(Plan::Write(&update), &mut ()).await?;
            if updated > 0 && !self.write.returning.is_empty() {
                self.give_rows(stored, updated as usize, sink).await?;
            }
            written += updated;
        }
        Ok(written)
    }
}
