//! Refuses an upsert that holds one key twice. PostgreSQL fails there, and the other engines would make one row of the two.

use std::sync::Arc;

use super::inserts::all_rows;
use crate::dialect::Engine;
use crate::error::{Error, Result};
use crate::plan::values::Values;
use crate::plan::write::{Action, Rows, Write, has_repeats};
use crate::plan::{AggregateCall, Count, Expr, Query, Source, Step, function};
use crate::types::{PackedRun, Scope, Sent, SqlValue, Type};

pub(super) fn repeated() -> Error {
    Error::invalid("an upsert with `do_update` holds two rows with the same key; keep one of them")
}

/// Compares the rows of an upsert of values, where its key is plain columns.
pub(super) fn refuse_in_values(write: &Write) -> Result<()> {
    let Action::Insert {
        columns,
        conflict: Some(conflict),
        ..
    } = &write.action
    else {
        return Ok(());
    };
    let positions: Option<Vec<_>> = conflict
        .key
        .iter()
        .map(|key| {
            columns
                .iter()
                .position(|column| Some(*column) == key.row_index())
        })
        .collect();
    let Some(positions) =
        positions.filter(|_| !write.assignments.is_empty() && conflict.filter.is_empty())
    else {
        return Ok(());
    };
    let key = |row: PackedRun<'_>| {
        positions
            .iter()
            .filter_map(|at| row.get(*at))
            .map(Sent::into_owned)
            .collect::<Vec<_>>()
    };
    let keys = all_rows(write).values.rows(columns.len()).map(key);
    match has_repeats(keys.filter(|key| !key.contains(&SqlValue::__Absent))) {
        true => Err(repeated()),
        false => Ok(()),
    }
}

/// For any other upsert, the query that gives a row if two of the new ones have one key.
pub(super) fn search(write: &Write, engine: &Engine) -> Option<Query> {
    let Action::Insert {
        columns,
        rows,
        conflict: Some(conflict),
    } = &write.action
    else {
        return None;
    };
    if write.assignments.is_empty() || engine.can.writes?.refuses_repeated_keys {
        return None;
    }
    let parts = || conflict.key.iter().chain(&conflict.filter);
    let mut read = Vec::new();
    parts().for_each(|part| part.each_column(|column| read.push(column.index as usize)));
    read.sort_unstable();
    read.dedup();
    // A key that the database fills is not known before the insert.
    let places = read
        .iter()
        .map(|at| columns.iter().position(|sent| sent == at))
        .collect::<Option<Vec<_>>>()?;
    let mut query = match rows {
        Rows::Query(query) => {
            let mut query = (**query).clone();
            query.pick(places);
            // A locking query cannot be grouped.
            query.lock = None;
            query
        }
        Rows::Values(rows)
            if rows.count > 1
                && (!conflict.filter.is_empty()
                    || conflict.key.iter().any(|part| part.row_index().is_none())) =>
        {
            let cell = |value: Sent<'_>| {
                if value.is_absent() {
                    SqlValue::Null
                } else {
                    value.into_owned()
                }
            };
            let rows = rows.values.all().rows(columns.len());
            let cells = rows
                .flat_map(|row| {
                    places
                        .iter()
                        .filter_map(move |place| row.get(*place))
                        .map(cell)
                })
                .collect();
            Query::new(Source::Values(Arc::new(Values::new(
                read.iter().map(|at| (write.column(*at).ty(), true)),
                cells,
            ))))
        }
        _ => return None,
    };
    let sent = query.columns(0);
    let of_new_row = |part: &Expr| {
        part.map_columns(|column| {
            sent.get(read.binary_search(&(column.index as usize)).ok()?)
                .cloned()
        })
    };
    conflict
        .filter
        .iter()
        .for_each(|condition| query.filter(of_new_row(condition)));
    let keys: Vec<_> = conflict.key.iter().map(of_new_row).collect();
    keys.iter()
        .for_each(|key| query.filter(key.clone().test(function::IS_NOT_NULL)));
    query.forget_order();
    let count = AggregateCall::new(function::COUNT_ALL, Vec::new()).into_expr();
    let size = crate::plan::ColumnRef::like(&count).at(Scope::ROW, keys.len());
    query.push(Step::Aggregate {
        keys,
        calls: vec![count],
    });
    query.filter(
        size.clone()
            .compare(function::GT, Expr::integer(1, Type::I64)),
    );
    query.project([size]);
    query.page(Some(Count::Fixed(1)), None);
    Some(query)
}
