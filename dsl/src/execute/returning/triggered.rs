//! `returning` of a `trigger` field, where a trigger can only update a row after it is stored, as on SQLite.
//!
//! RETURNING gives the row as it was before that update. So the write returns keys, and we read each row by its key.

use super::{Counted, reads_written_table};
use crate::dialect::Engine;
use crate::error::Result;
use crate::execute::atomic::Atomic;
use crate::execute::backend::AsyncBackend;
use crate::execute::script::Script;
use crate::execute::sink::{Erased, Found, Sink, Wanted};
use crate::plan::own_sql::SqlText;
use crate::plan::write::{Action, Plan, Write};
use crate::plan::{ColumnRef, Expr, Op, Step, function};
use crate::types::{Cells, Filled, Scope, SqlValue, Type};

pub(in crate::execute) fn is_needed(write: &Write, engine: &Engine) -> bool {
    let is_filled_late = |column: &ColumnRef| {
        let field = write.table.columns.get(column.index as usize);
        column.scope == Scope::ROW && field.is_some_and(|field| field.filled == Filled::Trigger)
    };
    (engine.spelling.tables).is_some_and(|tables| !tables.triggers_edit_new_row)
        && !matches!(write.action, Action::Delete { .. })
        && !write.is_empty()
        && (write.returning.iter())
            .any(|item| item.expr.any_column(&mut |column| is_filled_late(column)))
}

pub(in crate::execute) async fn send<B: AsyncBackend>(
    Script { backend, request }: Script<'_, B>,
    write: &Write,
    sink: &mut impl Sink,
) -> Result<u64> {
    write.facts().check()?;
    if reads_written_table(write) {
        return Err(backend.target().engine.unsupported(
            "a subquery on the table being written, in a `returning` that reads a `trigger` field",
        ));
    }
    let atomic = Atomic::begin_if(true, backend).await?;
    let script = Script {
        backend: &mut *atomic.backend,
        request,
    };
    let written = write_and_read(script, write, sink).await;
    atomic.finish(written).await
}

async fn write_and_read<B: AsyncBackend>(
    mut script: Script<'_, B>,
    write: &Write,
    sink: &mut impl Sink,
) -> Result<u64> {
    let key = key(write);
    let keyed = Write {
        returning: key.iter().cloned().map(Into::into).collect(),
        ..write.clone()
    };
    let mut found = Found::of(&keyed.matched());
    let mut writer = Script {
        backend: &mut *script.backend,
        request: script.request.for_plan(Plan::Write(&keyed)),
    };
    // With the same type of sink as any other write has, that code is compiled only once.
    let each = &mut |cells: &dyn Cells| found.row(&cells);
    let written = writer
        .write(&keyed, Wanted::AllRows, &mut Erased(each))
        .await?;
    for values in &found.rows {
        let is_equal = |(part, value): (&Expr, &SqlValue)| {
            part.clone()
                .compare(function::EQ, Expr::Value(value.clone(), part.ty()))
        };
        let mut row = write.rows_where(&[Expr::all(key.iter().zip(values).map(is_equal))]);
        row.push(Step::Select(write.returning.clone()));
        let mut counted = Counted { sink, rows: 0 };
        script.send(Plan::Query(&row), &mut counted).await?;
        if counted.rows != 1 {
            return Err(script.engine().unsupported("`returning` of a `trigger` field here, since the key does not find the written row again: it is not unique, or a trigger changes it"));
        }
    }
    Ok(written)
}

/// A key that has its value before any trigger runs. A table with no such key has a row id.
fn key(write: &Write) -> Vec<Expr> {
    let is_known = |at: &usize| {
        (write.table.columns.get(*at)).is_some_and(|column| {
            !column.nullable && !matches!(column.filled, Filled::Trigger | Filled::Computed)
        })
    };
    match write
        .table
        .keys()
        .iter()
        .find(|key| key.iter().all(is_known))
    {
        Some(key) => key.iter().map(|at| write.column(*at)).collect(),
        None => vec![Expr::node(
            Op::Raw(SqlText::Literal("_rowid_")),
            Vec::new(),
            Type::I64,
        )],
    }
}
