//! Tells which writes need a transaction of their own because reading their RETURNING rows can fail.
//!
//! A row may not decode, or `fetch_one` may get a second. The server has made the change by then, and an `Err` must mean that nothing was stored.

use crate::dialect_name::Dialect;
use crate::plan::own_sql::OwnSql;
use crate::plan::write::{Action, Rows, Write};
use crate::words::words;

use super::sink::Wanted;

/// A key always decodes, so a write that returns only keys can fail only by giving `fetch_one` a second row.
pub(super) fn reply_may_fail(write: &Write, wanted: Wanted) -> bool {
    let is_key = |at: u32| {
        write
            .table
            .columns
            .get(at as usize)
            .is_some_and(|column| column.primary_key)
    };
    let gives_only_keys = write.returning.iter().all(|item| {
        item.expr
            .as_column()
            .is_some_and(|column| is_key(column.index))
    });
    let is_one_row = match &write.action {
        Action::Insert {
            rows: Rows::Values(rows),
            ..
        } => rows.count == 1,
        Action::Insert { rows, .. } => matches!(rows, Rows::Computed(_)),
        Action::Update { .. } | Action::Delete { .. } => write.has_one_row(),
    };
    !write.returning.is_empty() && !(gives_only_keys && (is_one_row || wanted != Wanted::OneRow))
}

/// Whether raw SQL looks like a write with RETURNING.
pub(super) fn returns_written_rows(sql: &OwnSql, dialect: Dialect) -> bool {
    let mut words = words(&sql.template, dialect);
    words.next().is_some_and(|first| {
        first.is_among(&["INSERT", "UPDATE", "DELETE", "REPLACE", "MERGE", "WITH"])
    }) && words.any(|word| word.is("RETURNING"))
}
