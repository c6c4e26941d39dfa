//! Cuts an insert of values, or an `update_many`, into statements.

use std::borrow::Cow;

use super::job::Statements;
use super::render_rows;
use crate::dialect::Writes;
use crate::error::{Error, Result};
use crate::plan::write::{Plan, Write};
use crate::render::slot::Inputs;
use crate::render::{Parameters, RowLayout};
use crate::rewrite::Target;
use crate::schema::model::{Column, ColumnDefault};
use crate::types::SqlValue;

/// Well under the smallest packet that a server accepts by default.
const CHUNK_BYTES: usize = 2 << 20;

/// All of a write's values, for one statement.
pub(super) fn all_rows(write: &Write) -> RowLayout<'_> {
    write
        .value_rows()
        .map_or_else(RowLayout::default, |rows| RowLayout {
            count: rows.count,
            values: rows.values.all(),
            ..RowLayout::default()
        })
}

fn is_large(write: &Write, writes: Writes) -> bool {
    all_rows(write).values.len() > writes.chunk_values
}

/// Whether an insert's SQL depends on the types or the defaults that its table has in the database.
///
/// A large one sends PostgreSQL an array for each column, whose elements need the column's type. Neither there nor in any insert of
/// SQLite's can a single value say DEFAULT, so where a form leaves one out, we write the default's own SQL.
pub(super) fn needs_live_columns(write: &Write, writes: Writes) -> bool {
    let has_gaps = write.value_rows().is_some_and(|rows| !rows.gaps.is_empty());
    (writes.array_inserts && is_large(write, writes)) || (has_gaps && !writes.default_in_values)
}

/// How many of these rows, each of `width` values, go into the next statement.
pub(super) fn next_chunk(rows: RowLayout<'_>, width: usize, writes: Writes) -> usize {
    let mut count = writes
        .chunk_values
        .checked_div(width)
        .unwrap_or(1)
        .max(1)
        .min(rows.count);
    while count > 1 && rows.values.split_at(count * width).0.exceeds(CHUNK_BYTES) {
        count /= 2;
    }
    count
}

pub(super) fn statements<'a>(
    write: &'a Write,
    target: Target,
    parameters: Parameters<'_>,
    arguments: &'a [SqlValue],
    live: &[Column],
) -> Result<Statements<'a>> {
    let (Some((columns, rows)), Some(writes)) = (write.sent_rows(), target.engine.can.writes)
    else {
        return Err(Error::malformed());
    };
    super::repeated_keys::refuse_in_values(write)?;
    let is_unknown = |place: &usize| {
        columns
            .get(*place)
            .and_then(|at| live.get(*at))
            .is_some_and(|column| matches!(column.default, Some(ColumnDefault::Unknown)))
    };
    let as_arrays =
        writes.array_inserts && is_large(write, writes) && !rows.gaps.iter().any(is_unknown);
    if as_arrays
        || rows.count == 1
        || writes.chunk_values == usize::MAX
        || (writes.array_inserts && !is_large(write, writes))
    {
        let rendered = render_rows(
            Plan::Write(write),
            target,
            parameters,
            RowLayout {
                as_arrays,
                live,
                ..all_rows(write)
            },
        )?;
        return Ok(Statements::One(
            Cow::Owned(rendered),
            Inputs::new(arguments, rows.values.all()),
        ));
    }

    let width = columns.len();
    // Where each row's values are picked by comparing keys, the work for a row grows with the chunk.
    let most_rows = match write
        .forms
        .as_ref()
        .filter(|_| !target.engine.can.values_in_from)
    {
        Some(forms) if forms.is_sorted => 1000,
        Some(_) => 200,
        None => usize::MAX,
    };
    // Chunks of one size share their text, unless it says DEFAULT wherever a row leaves a column out.
    // MariaDB must then prepare each chunk, but one text with `IF(?, DEFAULT(x), ?)` is no faster.
    let shares_texts = rows.gaps.is_empty() || !writes.default_in_values;
    let (mut texts, mut sizes, mut chunks) = (Vec::new(), Vec::new(), Vec::new());
    let (mut rest, mut left) = (rows.values.all(), rows.count);
    while left > 0 {
        let count = next_chunk(
            RowLayout {
                count: left.min(most_rows),
                values: rest,
                ..RowLayout::default()
            },
            width,
            writes,
        );
        let (values, after) = rest.split_at(count * width);
        let text = sizes
            .iter()
            .position(|size| shares_texts && *size == count)
            .unwrap_or(sizes.len());
        if text == sizes.len() {
            texts.push(render_rows(
                Plan::Write(write),
                target,
                parameters,
                RowLayout {
                    count,
                    values,
                    as_arrays,
                    live,
                },
            )?);
            sizes.push(count);
        }
        chunks.push((text, Inputs::new(arguments, values)));
        (rest, left) = (after, left - count);
    }
    Ok(Statements::Chunks { texts, chunks })
}
