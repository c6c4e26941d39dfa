//! An insert of one row that returns its generated key, which MySQL reports in its reply to the INSERT itself.

use crate::error::{Error, Result};
use crate::execute::backend::AsyncBackend;
use crate::execute::script::Script;
use crate::execute::sink::Sink;
use crate::plan::write::{Action, Plan, Rows, Write};
use crate::types::rows::Listed;
use crate::types::{Cell, Filled};

/// `None`, with nothing written, if the write is of any other kind.
pub(in crate::execute) async fn by_reported_counter(
    script: &mut Script<'_, impl AsyncBackend>,
    write: &Write,
    sink: &mut impl Sink,
) -> Result<Option<u64>> {
    let Some(key) = returned_key(write).filter(|_| super::is_emulated(write, script.engine()))
    else {
        return Ok(None);
    };
    if !Box::pin(script.backend.reports_counter(write.table, key)).await? {
        return Ok(None);
    }
    let plain = Write {
        returning: Vec::new(),
        ..write.clone()
    };
    let inserted = Box::pin(script.send(Plan::Write(&plain), &mut ())).await?;
    let key = Box::pin(script.backend.last_counter())
        .await?
        .ok_or_else(Error::malformed)?;
    sink.row(&Listed(&[
        i64::try_from(key).map_or(Cell::Decimal(key.into(), 0), Cell::Int)
    ]))?;
    Ok(Some(inserted))
}

fn returned_key(write: &Write) -> Option<usize> {
    let (
        Action::Insert {
            columns,
            rows,
            conflict: None,
        },
        [returned],
    ) = (&write.action, write.returning.as_slice())
    else {
        return None;
    };
    let is_one_row = match rows {
        Rows::Values(rows) => rows.count == 1,
        Rows::Computed(_) => true,
        Rows::Query(_) => false,
    };
    let at = returned
        .expr
        .row_index()
        .filter(|at| is_one_row && !columns.contains(at))?;
    let column = write.table.columns.get(at)?;
    (column.primary_key && column.filled == Filled::Generated && column.ty.is_integer())
        .then_some(at)
}
