//! Asks the engine for a statement's plan, and lays the answer out as text.

use std::fmt::Write as _;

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

pub(super) async fn send(
    backend: &mut impl AsyncBackend,
    request: Request<'_>,
    sink: &mut impl Sink,
) -> Result<u64> {
    let target = backend.target();
    let (mut rendered, inputs) = sql::one_statement(request, target)?;
    rendered.origin = Origin::Explain;
    rendered.text.insert_str(
        0,
        match target.engine.dialect {
            Dialect::Sqlite => "EXPLAIN QUERY PLAN ",
            _ => "EXPLAIN ",
        },
    );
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

/// PostgreSQL answers with lines of text, SQLite with the nodes of a tree, and the others with a table.
pub(crate) struct PlanText {
    pub(crate) text: String,
    dialect: Dialect,
    /// The ids of SQLite's nodes, from the root down to the last one.
    path: Vec<i64>,
}

impl PlanText {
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

impl Sink for PlanText {
    const WANTED: Wanted = Wanted::Plan;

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
