//! Carries a statement to the server, and its rows back.

use crate::dialect::Engine;
use std::sync::atomic::{AtomicU64, Ordering};

use futures_util::stream;

use mysql_async::consts::StatusFlags;
use mysql_async::{Params, Statement};

use super::errors::{failure, failure_of, failure_to_prepare};
use super::replies::{is_in_transaction, refuse_cut_result, rows_written};
use super::settings::{OwnSettings, UNUSUAL_SESSION, with_settings};
use super::values::parameter;
use super::wire::{Driver, Exchange, close_socket, status};
use crate::dialect_name::Dialect;
use crate::driver::asynchronous::RowStream;
use crate::error::{Error, Result};
use crate::execute::backend::AsyncBackend;
use crate::execute::job::Call;
use crate::execute::sink::{Sink, ToTheEnd};
use crate::plan::Needs;
use crate::rewrite::Target;
use crate::rewrite::workarounds::statements;
use crate::types::Row;

#[derive(Debug)]
pub struct Session<'a, D> {
    pub(super) driver: &'a mut D,
    pub(super) dialect: Dialect,
}

/// How the start of a statement went.
enum Start {
    /// Its rows wait to be read.
    Running(Statement),
    /// It did nothing, and the session's settings may be why.
    Refused(Error),
}

impl<D: Driver> AsyncBackend for Session<'_, D> {
    fn target(&self) -> Target {
        Target {
            engine: Engine::of(self.dialect),
            plain_text: false,
        }
    }

    async fn call(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        let dialect = self.dialect;
        let exchange = Exchange::begin(self.driver).await.map_err(failure)?;
        let outcome = Session {
            driver: exchange.driver,
            dialect,
        }
        .run(call, sink)
        .await;
        exchange.finish(outcome)
    }

    async fn command(&mut self, sql: &str) -> Result<()> {
        let exchange = Exchange::begin(self.driver).await.map_err(failure)?;
        let outcome = exchange.driver.query_drop(sql).await;
        exchange.finish(outcome).map_err(failure)
    }

    async fn in_transaction(&mut self) -> Result<bool> {
        // Any statement makes the server report its status. Doris may not parse `DO`.
        self.command(if self.dialect == Dialect::Doris {
            "SELECT 1"
        } else {
            "DO 0"
        })
        .await?;
        Ok(self.was_in_transaction())
    }

    fn abandon(&mut self, _: &'static str) {
        close_socket(self.driver);
    }
}

impl<'a, D: Driver> Session<'a, D> {
    /// What the server's last reply said. After an error it said nothing, and this may be true in vain.
    pub(crate) fn was_in_transaction(&self) -> bool {
        is_in_transaction(status(self.driver.conn()), self.dialect)
    }

    /// The flags of the server's last reply. We ask for a fresh one if that was an error, or is not yet read.
    pub(crate) async fn fresh_status(&mut self) -> Result<StatusFlags> {
        let conn = self.driver.conn();
        if conn.is_disconnected()
            || conn.last_ok_packet().is_none()
            || self.driver.has_unread_rows()
        {
            self.in_transaction().await?;
        }
        Ok(status(self.driver.conn()))
    }

    async fn run(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        let refusal = match self.start(call, None).await? {
            Start::Running(statement) => return self.read(call, statement, sink).await,
            Start::Refused(error) => error,
        };
        let Some(own) = OwnSettings::set_aside(self.driver).await.map_err(failure)? else {
            return Err(refusal);
        };
        let outcome = match self.start(call, None).await {
            Ok(Start::Running(statement)) => self.read(call, statement, sink).await,
            Ok(Start::Refused(error)) | Err(error) => Err(error),
        };
        let restored = own.restore(self.driver).await.map_err(failure);
        outcome.and_then(|written| restored.map(|()| written))
    }

    /// With a `serial` number in a comment, the text is one that the driver has not cached.
    async fn start(&mut self, call: Call<'_>, serial: Option<u64>) -> Result<Start> {
        let mut values = Vec::with_capacity(call.rendered.slots.len());
        for value in call.values(self.target()) {
            values.push(parameter(value?));
        }
        let parameters = if values.is_empty() {
            Params::Empty
        } else {
            Params::Positional(values)
        };
        let mut text = with_settings(call, self.dialect);
        if let Some(serial) = serial {
            text = format!("{text} /* {serial} */").into();
        }
        let tests_session = self.dialect == Dialect::MariaDb;
        let statement = match self.driver.prep(text.as_ref()).await {
            Ok(statement) => statement,
            Err(error @ mysql_async::Error::Server(_)) if tests_session => {
                return Ok(Start::Refused(failure(error)));
            }
            Err(error) => return Err(failure_to_prepare(error, call, self.dialect)),
        };
        let Err(error) = self
            .driver
            .exec_iter(&statement, parameters)
            .await
            .map(drop)
        else {
            return Ok(Start::Running(statement));
        };
        let is_unusual = tests_session
            && matches!(&error, mysql_async::Error::Server(report) if report.code == UNUSUAL_SESSION);
        // A statement that was parsed in an unusual session must not stay in the driver's cache.
        self.release(statement, !is_unusual && self.can_run_again(call))
            .await?;
        if is_unusual {
            Ok(Start::Refused(failure(error)))
        } else {
            Err(failure_of(error, call))
        }
    }

    async fn read(
        &mut self,
        call: Call<'_>,
        statement: Statement,
        sink: &mut impl Sink,
    ) -> Result<u64> {
        let mut sink = ToTheEnd::new(sink);
        let outcome = async {
            while let Some(row) = self
                .driver
                .next_row()
                .await
                .map_err(|error| failure_of(error, call))?
            {
                sink.row(&row);
            }
            let conn = self.driver.conn();
            let written =
                rows_written(call.write, self.dialect, conn.affected_rows(), &conn.info());
            refuse_cut_result(self.driver, call.rendered.needs)
                .await
                .map(|()| written)
        }
        .await;
        self.release(statement, self.can_run_again(call)).await?;
        outcome.and_then(|written| sink.finish().map(|()| written))
    }

    fn can_run_again(&self, call: Call<'_>) -> bool {
        statements::can_run_again(call.rendered.needs, Engine::of(self.dialect))
    }

    /// With its cache turned off, the driver leaves closing a statement to the caller.
    async fn release(&mut self, statement: Statement, keep: bool) -> Result<()> {
        let conn = self.driver.conn();
        if (keep && conn.opts().stmt_cache_size() > 0) || conn.is_disconnected() {
            return Ok(());
        }
        self.driver.close(statement).await.map_err(failure)
    }

    /// Starts a read whose reader may stop at any row. `None` if that would leave something to tidy:
    /// a statement that the driver will never close, or settings to put back.
    pub(crate) async fn start_stream(&mut self, call: Call<'_>) -> Result<Option<Statement>> {
        static STREAMS: AtomicU64 = AtomicU64::new(0);
        if self.driver.conn().opts().stmt_cache_size() == 0 {
            return Ok(None);
        }
        let (dialect, is_single_use) = (self.dialect, !self.can_run_again(call));
        let serial = is_single_use.then(|| STREAMS.fetch_add(1, Ordering::Relaxed));
        let exchange = Exchange::begin(self.driver).await.map_err(failure)?;
        let started = Session {
            driver: exchange.driver,
            dialect,
        }
        .start(call, serial)
        .await;
        Ok(match exchange.finish(started)? {
            Start::Running(statement) => Some(statement),
            Start::Refused(_) => None,
        })
    }

    pub(super) async fn stream<R: Row>(mut self, call: Call<'_>) -> Result<RowStream<'a, R>> {
        if self.start_stream(call).await?.is_none() {
            let mut rows = Vec::new();
            return self
                .call(call, &mut rows)
                .await
                .map(|_| RowStream::of(rows));
        }
        let needs = call.rendered.needs;
        Ok(RowStream::new(stream::try_unfold(
            self.driver,
            move |driver| async move {
                let mut row = None;
                next_streamed(driver, needs, &mut row).await?;
                Ok(row.map(|row| (row, driver)))
            },
        )))
    }
}

/// Hands over the next row of the read that [`Session::start_stream`] began. It is false after the last.
pub(crate) async fn next_streamed(
    driver: &mut impl Driver,
    needs: Needs,
    sink: &mut impl Sink,
) -> Result<bool> {
    if let Some(row) = driver.next_row().await.map_err(failure)? {
        return sink.row(&row).map(|()| true);
    }
    let exchange = Exchange::begin(driver).await.map_err(failure)?;
    let whole = refuse_cut_result(exchange.driver, needs).await;
    exchange.finish(whole).map(|()| false)
}
