//! Takes a statement through rewriting and rendering, and sends it through a driver.

mod atomic;
pub(crate) mod backend;
pub(crate) mod batch;
mod by_name;
pub(crate) mod explain;
mod inserts;
pub(crate) mod job;
#[cfg(any(feature = "sqlite-system", feature = "postgres", feature = "mysql"))]
pub(crate) mod keeping;
#[cfg(feature = "_driver")]
pub(crate) mod paging;
pub(crate) mod prepared;
mod repeated_keys;
mod returning;
mod script;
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
mod write;

use crate::dialect::{Booleans, Engine};
use crate::error::Result;
use crate::plan::write::Plan;
use crate::render::{self, Parameters, Rendered, RowLayout};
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
        SqlValue::List(values) => engine
            .can
            .short_list
            .is_some_and(|most| values.len() <= most),
        SqlValue::Text(text) => text.len() > engine.can.longest_pattern,
        _ => false,
    };
    engine.can.binds_any_value && !arguments.iter().any(changes_text)
}

/// Renders a plan as one statement.
fn render(plan: Plan<'_>, target: Target, parameters: Parameters<'_>) -> Result<Rendered> {
    let rows = if let Plan::Write(write) = plan {
        inserts::all_rows(write)
    } else {
        RowLayout::default()
    };
    render_rows(plan, target, parameters, rows)
}

/// The same, where an insert of values is to hold only these of its rows.
fn render_rows(
    plan: Plan<'_>,
    target: Target,
    parameters: Parameters<'_>,
    rows: RowLayout<'_>,
) -> Result<Rendered> {
    let statement = rewrite::statement(plan, target, parameters.scope.zip(parameters.values))?;
    render::statement(&statement, target, parameters, rows)
}
