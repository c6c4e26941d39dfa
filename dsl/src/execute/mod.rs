//! Takes a statement through rewriting and rendering, and sends it through a driver.

mod atomic;
pub(crate) mod backend;
mod by_name;
pub(crate) mod explain;
mod inserts;
pub(crate) mod job;
#[cfg(any(feature = "sqlite-system", feature = "postgres", feature = "mysql"))]
pub(crate) mod keeping;
pub(crate) mod kept_rows;
mod live_columns;
#[cfg(any(
    feature = "sqlite-system",
    feature = "postgres",
    feature = "mysql",
    feature = "datafusion"
))]
pub(crate) mod paging;
pub(crate) mod prepared;
mod repeated_keys;
mod returning;
pub(crate) mod send;
mod shapes;
pub(crate) mod sink;
pub(crate) mod sql;
mod staged;
pub(crate) mod statement;
pub(crate) mod tables;
#[cfg_attr(not(feature = "tracing"), path = "untraced.rs")]
pub(crate) mod trace;
mod undoable;

use crate::dialect::{Booleans, Engine};
use crate::error::Result;
use crate::plan::write::{Plan, Write};
use crate::render::{self, Parameters, Rendered, RowLayout};
use crate::rewrite::workarounds::statements;
use crate::rewrite::{self, Target};
use crate::types::SqlValue;

/// Whether the text that serves any arguments is right, and well planned, for these. If not, the text is
/// written for them alone.
#[inline(always)]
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
        Plan::Query(query) if let Some(sql) = query.as_written() => {
            render::as_written(sql, target, parameters)
        }
        Plan::Query(query) => {
            let (block, context) = rewrite::query(query, target)?;
            render::query(&block, &context, target.engine, parameters)
        }
        Plan::Expr(expr) => render(Plan::Query(&rewrite::query_of(expr)), target, parameters),
        Plan::Write(write) => render_write(write, target, parameters, inserts::all_rows(write)),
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
