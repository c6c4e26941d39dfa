//! Sends a job.

use std::pin::pin;

use futures_util::{StreamExt, TryStreamExt};
use tokio_postgres::Client;
use tokio_postgres::error::SqlState;

use super::values::Parameter;
use crate::dialect::Dialect;
use crate::driver::Failure;
use crate::driver::asynchronous::RowStream;
use crate::driver::sink::Sink;
use crate::error::{Error, Result};
use crate::pipeline::job::{Call, Job};
use crate::pipeline::statement::Request;
use crate::render::slot::Slot;
use crate::rewrite::Target;
use crate::types::{Reader, Row};

/// The private half of `Executor`.
pub trait Connection: Sync {
    fn session(&self) -> Session<'_>;

    fn send<S: Sink + Send>(
        &self,
        request: Request<'_>,
        sink: &mut S,
    ) -> impl Future<Output = Result<u64>> + Send {
        async move {
            self.session()
                .job(&Job::new(request, target())?, sink)
                .await
        }
    }

    fn stream<'a, R: Row>(
        &'a self,
        request: Request<'_>,
    ) -> impl Future<Output = Result<RowStream<'a, R>>> + Send {
        async move {
            let job = Job::new(request, target())?;
            let Some(call) = job.call(0) else {
                return Ok(RowStream::of(Vec::new()));
            };
            let rows = self.session().start(call).await?;
            Ok(RowStream::new(
                rows.map(|row| Reader::read(&row.map_err(failure)?)),
            ))
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Session<'a> {
    pub(crate) client: &'a Client,
    /// It came from a transaction type. A client can also be in one that its owner began by hand.
    pub(crate) in_transaction: bool,
    #[cfg(feature = "deadpool-postgres")]
    pub(super) statements: Option<&'a deadpool_postgres::StatementCache>,
}

impl Connection for Client {
    fn session(&self) -> Session<'_> {
        Session {
            client: self,
            in_transaction: false,
            #[cfg(feature = "deadpool-postgres")]
            statements: None,
        }
    }
}

impl Connection for tokio_postgres::Transaction<'_> {
    fn session(&self) -> Session<'_> {
        Session {
            in_transaction: true,
            ..self.client().session()
        }
    }
}

/// The driver looks up a type that it does not know with named statements, while the rows wait
/// unread ahead of the answer; a large result then never ends. So results hold only plain text.
pub(crate) fn target() -> Target {
    Target {
        syntax: Dialect::Postgres.syntax(),
        plain_text: true,
    }
}

impl Session<'_> {
    /// Even a bulk insert is one statement here, so it needs no transaction of its own, and a dropped future leaves none open.
    pub(crate) async fn job(self, job: &Job<'_>, sink: &mut (impl Sink + Send)) -> Result<u64> {
        let Some(call) = job.call(0) else {
            return Ok(0);
        };
        if !(self.in_transaction
            && matches!(
                call.rendered.slots.first(),
                Some(Slot::InsertedColumn { .. })
            ))
        {
            return self.call(call, sink).await;
        }
        // As on the other engines, a failed bulk insert leaves the caller's transaction usable.
        self.client
            .batch_execute("SAVEPOINT dsl_insert")
            .await
            .map_err(failure)?;
        let changed = Box::pin(self.call(call, sink)).await;
        let end = if changed.is_ok() {
            "RELEASE dsl_insert"
        } else {
            "ROLLBACK TO dsl_insert; RELEASE dsl_insert"
        };
        let ended = self.client.batch_execute(end).await.map_err(failure);
        changed.and_then(|changed| ended.map(|()| changed))
    }

    async fn call(self, call: Call<'_>, sink: &mut (impl Sink + Send)) -> Result<u64> {
        let mut rows = pin!(self.start(call).await?);
        while let Some(row) = rows.try_next().await.map_err(failure)? {
            sink.row(&row)?;
        }
        Ok(rows.rows_affected().unwrap_or(0))
    }

    async fn start(self, call: Call<'_>) -> Result<tokio_postgres::RowStream> {
        let parameters = call
            .values(target())
            .map(|value| value.map(Parameter))
            .collect::<Result<Vec<_>>>()?;
        #[cfg(feature = "deadpool-postgres")]
        if let Some(statements) = self.statements {
            return super::pool::start(self, statements, &call.rendered.text, &parameters)
                .await
                .map_err(failure);
        }
        let typed: Vec<_> = parameters
            .iter()
            .map(|parameter| (parameter, parameter.sql_type()))
            .collect();
        self.client
            .query_typed_raw(&call.rendered.text, typed)
            .await
            .map_err(failure)
    }
}

#[cold]
pub(crate) fn failure(error: tokio_postgres::Error) -> Error {
    let name = error
        .as_db_error()
        .and_then(|report| report.constraint().or(report.column()))
        .map(str::to_owned);
    match error
        .as_db_error()
        .map(|report| (report.code(), report.message()))
    {
        None => Failure::Other(error.to_string()),
        Some((&SqlState::UNIQUE_VIOLATION, _)) => Failure::Unique(name),
        Some((&SqlState::FOREIGN_KEY_VIOLATION | &SqlState::RESTRICT_VIOLATION, _)) => {
            Failure::ForeignKey(name)
        }
        Some((&SqlState::NOT_NULL_VIOLATION, _)) => Failure::NotNull(name),
        Some((code, message)) if cannot_quote_values(code.code()) => {
            Failure::Other(format!("{message} (SQLSTATE {})", code.code()))
        }
        Some((code, _)) => Failure::Other(format!(
            "a value was refused (SQLSTATE {}); the error's source says which",
            code.code()
        )),
    }
    .with(error)
}

/// Data errors quote the value, and a trigger can quote anything.
fn cannot_quote_values(code: &str) -> bool {
    const PREFIXES: [&str; 16] = [
        "08", "0A", "21", "22001", "22012", "23514", "25", "26", "28", "3", "40", "42", "53", "54",
        "55", "57",
    ];
    PREFIXES.iter().any(|prefix| code.starts_with(prefix))
}

impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Self {
        failure(error)
    }
}
