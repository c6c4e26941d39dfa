//! One `tracing` span for each statement, with OpenTelemetry's names for its fields.
//!
//! A span holds the statement's text, which has placeholders, and an error's text, which has no bound value either.

use tracing::Span;
use tracing::field::{Empty, debug, display};

use super::job::Call;
use crate::dialect_name::Dialect;
use crate::error::Result;
use crate::rewrite::Target;

/// The span lasts until this is dropped.
pub(crate) struct Trace {
    span: Span,
    rows: u64,
}

impl Trace {
    #[inline]
    pub(crate) fn start(call: Call<'_>, target: Target) -> Self {
        let span = tracing::info_span!(
            target: "dsl",
            "statement",
            otel.name = summary(call),
            otel.kind = "client",
            db.system.name = system(target.engine.dialect),
            db.operation.name = operation(call),
            db.collection.name = call.write.map(|write| write.table.name),
            db.query.text = call.rendered.text.as_str(),
            db.response.returned_rows = Empty,
            db.response.affected_rows = Empty,
            "error.type" = Empty,
            otel.status_code = Empty,
            otel.status_description = Empty,
        );
        Self { span, rows: 0 }
    }

    #[inline]
    pub(crate) fn row(&mut self) {
        self.rows += 1;
    }

    #[inline]
    pub(crate) fn wrote(&self, rows: u64) {
        self.span.record("db.response.affected_rows", rows);
    }

    #[inline]
    pub(crate) fn streamed<R>(&mut self, next: Option<&Result<R>>) {
        match next {
            Some(Ok(_)) => self.row(),
            Some(Err(error)) => self.failed(error),
            None => {}
        }
    }

    /// Passes an outcome on, and records it if it is an error.
    #[inline]
    pub(crate) fn note<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome.inspect_err(|error| self.failed(error))
    }

    #[cold]
    fn failed(&self, error: &crate::error::Error) {
        self.span
            .record("error.type", debug(error.kind()))
            .record("otel.status_code", "ERROR")
            .record("otel.status_description", display(error));
    }
}

impl Drop for Trace {
    #[inline]
    fn drop(&mut self) {
        self.span.record("db.response.returned_rows", self.rows);
    }
}

fn system(dialect: Dialect) -> &'static str {
    match dialect {
        Dialect::Postgres => "postgresql",
        Dialect::Sqlite => "sqlite",
        Dialect::MariaDb => "mariadb",
        Dialect::MySql => "mysql",
        Dialect::Doris => "doris",
        Dialect::DataFusion => "datafusion",
    }
}

fn operation(call: Call<'_>) -> &str {
    use crate::plan::write::Action;
    match (
        call.write.map(|write| &write.action),
        call.rendered.text.split_whitespace().next(),
    ) {
        (Some(Action::Insert { .. }), _) => "INSERT",
        (Some(Action::Update { .. }), _) => "UPDATE",
        (Some(Action::Delete { .. }), _) => "DELETE",
        (None, Some(word))
            if call.rendered.origin.is_raw() || ["CREATE", "EXPLAIN"].contains(&word) =>
        {
            word
        }
        (None, _) => "SELECT",
    }
}

fn summary(call: Call<'_>) -> String {
    match call.write {
        Some(write) => format!("{} {}", operation(call), write.table.name),
        None => operation(call).to_owned(),
    }
}
