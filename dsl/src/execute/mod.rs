//! Takes a statement through rewriting and rendering, and sends it through a driver.

mod atomic;
pub(crate) mod backend;
pub(crate) mod job;
pub(crate) mod prepared;
pub(crate) mod send;
pub(crate) mod sink;
pub(crate) mod sql;
mod staged;
pub(crate) mod statement;
pub(crate) mod tables;

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use crate::dialect::{Booleans, Engine};
use crate::error::{Error, Result};
use crate::plan::write::{Action, Plan, Rows, Write};
use crate::render::{self, Parameters, Rendered, RowLayout};
use crate::rewrite::workarounds::statements;
use crate::rewrite::{self, Target};
use crate::types::SqlValue;

/// Whether the text that serves any arguments is right, and well planned, for these. If not, the text is
/// written for them alone.
#[inline]
fn reuses_text(arguments: &[SqlValue], engine: &Engine) -> bool {
    let booleans_are_numbers = engine.can.booleans != Booleans::Native;
    let changes_text = |argument: &SqlValue| match argument {
        SqlValue::Bool(_) => booleans_are_numbers,
        SqlValue::List(values) if matches!(values.first(), Some(SqlValue::Bool(_))) => {
            booleans_are_numbers
        }
        SqlValue::List(values) => {
            statements::spells_out_lists(engine)
                || engine
                    .can
                    .short_list
                    .is_some_and(|most| values.len() <= most)
        }
        SqlValue::Text(text) => text.len() > engine.can.longest_pattern,
        _ => false,
    };
    engine.can.binds_any_value && !arguments.iter().any(changes_text)
}

/// Renders a plan as one statement.
fn render(plan: Plan<'_>, target: Target, parameters: Parameters<'_>) -> Result<Rendered> {
    match plan {
        Plan::Query(query) => {
            let (block, context) = rewrite::query(query, target)?;
            render::query(&block, &context, target.engine, parameters)
        }
        Plan::Expr(expr) => render(Plan::Query(&rewrite::query_of(expr)), target, parameters),
        Plan::Write(write) => render_write(
            write,
            target,
            parameters,
            RowLayout::Rows(inserted(write).1),
        ),
    }
}

fn render_write(
    write: &Write,
    target: Target,
    parameters: Parameters<'_>,
    rows: RowLayout<'_>,
) -> Result<Rendered> {
    let (lowered, context) = rewrite::write(write, target)?;
    render::write(&lowered, &context, target.engine, parameters, rows)
}

/// An insert's values, and how many rows they make.
fn inserted(write: &Write) -> (&[SqlValue], usize) {
    match &write.action {
        Action::Insert {
            rows: Rows::Values { values, count },
            ..
        } => (values, *count),
        _ => (&[], 0),
    }
}

/// If an upsert holds one key twice, PostgreSQL fails, and the other engines let the later row win. We refuse it on all.
fn refuse_repeated_keys(write: &Write) -> Result<()> {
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
        .map(|key| columns.iter().position(|column| column == key))
        .collect();
    let Some(positions) = positions.filter(|_| !write.assignments.is_empty()) else {
        return Ok(());
    };
    let (hasher, mut seen) = (RandomState::new(), HashMap::new());
    for row in inserted(write).0.chunks(columns.len().max(1)) {
        let key: Vec<_> = positions.iter().filter_map(|at| row.get(*at)).collect();
        if !key.contains(&&SqlValue::Null)
            && seen.insert(hasher.hash_one(&key), key.clone()) == Some(key)
        {
            return Err(Error::invalid(
                "an upsert with `do_update` holds two rows with the same key; keep one of them",
            ));
        }
    }
    Ok(())
}
