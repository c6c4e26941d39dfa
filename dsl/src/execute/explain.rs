//! Asks the engine for a statement's plan, and lays the answer out as text.

use std::fmt::Write as _;
use std::time::Instant;

use super::backend::AsyncBackend;
use super::job::Call;
use super::sink::{Sink, Wanted};
use super::statement::Request;
use super::{send, sql};
use crate::dialect_name::Dialect;
use crate::error::Result;
use crate::render::Origin;
use crate::rewrite::Target;
use crate::types::{Cell, Cells};
use crate::words::words;

pub(super) async fn send(
    backend: &mut impl AsyncBackend,
    request: Request<'_>,
    wanted: Wanted,
    sink: &mut impl Sink,
) -> Result<u64> {
    let target = backend.target();
    let (mut rendered, inputs) = sql::one_statement(request, target)?;
    let dialect = target.engine.dialect;
    let command = match timing_command(dialect).filter(|_| wanted == Wanted::TimedPlan) {
        Some(command) => command,
        None => {
            rendered.origin = Origin::Explain;
            if dialect == Dialect::Sqlite {
                "EXPLAIN QUERY PLAN "
            } else {
                "EXPLAIN "
            }
        }
    };
    rendered.text.insert_str(rendered.comment_length, command);
    send::call(
        backend,
        Call {
            rendered: &rendered,
            inputs,
            write: None,
        },
        sink,
    )
    .await
}

/// Whether a statement is a write, or raw SQL that looks like one.
pub(crate) fn would_write(request: Request<'_>, target: Target) -> bool {
    let Some(sql) = request.plan.as_written() else {
        return request.write().is_some();
    };
    let mut words = words(&sql.template, target.engine.dialect);
    match words.next() {
        Some(first) if first.is("WITH") => {
            words.any(|word| word.is_among(&["INSERT", "UPDATE", "DELETE", "MERGE", "REPLACE"]))
        }
        first => !first.is_some_and(|first| first.is_among(&["SELECT", "VALUES", "TABLE"])),
    }
}

/// What runs a statement and gives its plan with times, where the engine can.
fn timing_command(dialect: Dialect) -> Option<&'static str> {
    match dialect {
        Dialect::Postgres | Dialect::MySql | Dialect::DataFusion => Some("EXPLAIN ANALYZE "),
        Dialect::MariaDb => Some("ANALYZE FORMAT=JSON "),
        Dialect::Sqlite | Dialect::Doris => None,
    }
}

/// Times a query as a whole, on an engine that does not time its steps.
pub(crate) struct Stopwatch {
    started: Instant,
    rows: u64,
}

impl Stopwatch {
    /// `None` if the engine's own plan has the times.
    pub(crate) fn start_unless_timed(target: Target) -> Option<Self> {
        timing_command(target.engine.dialect)
            .is_none()
            .then(|| Self {
                started: Instant::now(),
                rows: 0,
            })
    }

    pub(crate) fn summary(&self) -> String {
        format!(
            "Rows: {}\nExecution Time: {:.3} ms\n",
            self.rows,
            self.started.elapsed().as_secs_f64() * 1000.0
        )
    }
}

impl Sink for Stopwatch {
    fn row(&mut self, _: &impl Cells) -> Result<()> {
        self.rows += 1;
        Ok(())
    }
}

/// PostgreSQL answers with lines of text, SQLite with the nodes of a tree, and the others with a table.
pub(crate) struct PlanText<const IS_TIMED: bool> {
    pub(crate) text: String,
    dialect: Dialect,
    /// The ids of SQLite's nodes, from the root down to the last one.
    path: Vec<i64>,
}

impl<const IS_TIMED: bool> PlanText<IS_TIMED> {
    pub(crate) fn new(target: Target) -> Self {
        Self {
            text: String::new(),
            dialect: target.engine.dialect,
            path: Vec::new(),
        }
    }

    fn line(&mut self, indent: usize, parts: impl IntoIterator<Item = String>) {
        let line = parts.into_iter().collect::<Vec<_>>().join(" | ");
        let _ = writeln!(self.text, "{}{line}", "  ".repeat(indent));
    }
}

impl<const IS_TIMED: bool> Sink for PlanText<IS_TIMED> {
    const WANTED: Wanted = if IS_TIMED {
        Wanted::TimedPlan
    } else {
        Wanted::Plan
    };

    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        let text = |at| match cells.cell(at) {
            Cell::Text(text) | Cell::Bytes(text) => String::from_utf8_lossy(text).into_owned(),
            Cell::Int(number) => number.to_string(),
            Cell::Float(number) => number.to_string(),
            _ => "-".to_owned(),
        };
        if let (Dialect::Sqlite, Cell::Int(id), Cell::Int(parent)) =
            (self.dialect, cells.cell(0), cells.cell(1))
        {
            while self.path.pop_if(|last| *last != parent).is_some() {}
            self.line(self.path.len(), [text(3)]);
            self.path.push(id);
            return Ok(());
        }
        if self.text.is_empty() && cells.width() > 1 {
            self.line(0, (0..cells.width()).map(|at| cells.describe(at).0));
        }
        self.line(0, (0..cells.width()).map(text));
        Ok(())
    }
}
