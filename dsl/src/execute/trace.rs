//! One `tracing` span for each statement, with OpenTelemetry's names for its fields.
//!
//! A span holds the statement's text, which has placeholders, and an error's text, which has no bound value either.

use tracing::Span;
use tracing::field::{Empty, debug, display};

use super::job::Call;
use crate::dialect_name::Dialect;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::rewrite::Target;

/// The span lasts until this is dropped.
pub(crate) struct Trace {
    span: Span,
    rows: i64,
    /// The call has given its outcome, or its stream.
    is_answered: bool,
}

impl Trace {
    pub(crate) fn start(call: Call<'_>, target: Target) -> Self {
        let span = tracing::info_span!(
                   target: "dsl",
                   "statement",
                   otel.name = summary(call),
                   otel.kind = "client",
                   db.system.name = system(target.engine.dialect),
                   db.operation.name = operation(call),
                   db.collection.name = table(call).filter(|_| call.write.is_some() || !call.rendered.has_several_tables),
        db.query.summary = summary(call),
                   db.query.text = call.rendered.text.as_str(),
                   db.response.returned_rows = Empty,
                   db.response.affected_rows = Empty,
                   "error.type" = Empty,
                   otel.status_code = Empty,
                   otel.status_description = Empty,
               );
        Self {
            span,
            rows: 0,
            is_answered: false,
        }
    }

    pub(crate) fn row(&mut self) {
        self.rows += 1;
    }

    pub(crate) fn wrote(&self, rows: u64) {
        self.span.record(
            "db.response.affected_rows",
            i64::try_from(rows).unwrap_or(i64::MAX),
        );
    }

    pub(crate) fn streamed<R>(&mut self, next: Option<&Result<R>>) {
        match next {
            Some(Ok(_)) => self.row(),
            Some(Err(error)) => self.failed(error),
            None => {}
        }
    }

    /// Passes an outcome on, and records it if it is an error.
    pub(crate) fn note<T>(&mut self, outcome: Result<T>) -> Result<T> {
        self.is_answered = true;
        outcome.inspect_err(|error| self.failed(error))
    }

    #[cold]
    fn failed(&self, error: &Error) {
        self.span
            .record("error.type", debug(error.kind()))
            .record("otel.status_code", "ERROR")
            .record("otel.status_description", display(error));
    }
}

impl Drop for Trace {
    fn drop(&mut self) {
        if !self.is_answered && !self.span.is_disabled() {
            self.failed(&Error::found(
                Cause::Unanswered(ErrorKind::Timeout),
                "the call was dropped, or ran past its `statement_timeout`",
            ));
        }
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
        call.rendered.parts().1.split_whitespace().next(),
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

fn table(call: Call<'_>) -> Option<&'static str> {
    call.write
        .map(|write| write.table.name)
        .or(call.rendered.table)
}

fn summary(call: Call<'_>) -> String {
    match table(call) {
        Some(table) => format!("{} {table}", operation(call)),
        None => operation(call).to_owned(),
    }
}
