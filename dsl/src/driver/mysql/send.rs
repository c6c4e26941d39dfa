//! Carries a statement to the server, and its rows back.

use crate::dialect::Engine;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};

use futures_util::stream;

use mysql_async::consts::{ColumnFlags, StatusFlags};
use mysql_async::{Params, Statement};

use super::commits::would_commit;
use super::errors::{failure, failure_of, failure_to_prepare, not_utf8};
use super::replies::{is_in_transaction, refuse_cut_result, rows_written};
use super::settings::{UNUSUAL_SESSION, with_settings};
use super::unusual::OwnSettings;
use super::values::{is_ascii_text, is_utf8_or_binary, parameter};
use super::wire::{Driver, Exchange, close_socket, status};
use crate::dialect_name::Dialect;
use crate::driver::asynchronous::RowStream;
use crate::error::{Error, Result};
use crate::execute::backend::AsyncBackend;
use crate::execute::job::{Call, Job};
use crate::execute::keeping::is_worth_keeping;
use crate::execute::sink::{Sink, ToTheEnd};
use crate::execute::statement::Request;
use crate::plan::write::Plan;
use crate::plan::{Query, Settings};
use crate::render::Origin;
use crate::rewrite::Target;
use crate::schema::TableDef;
use crate::types::Row;
use crate::words::words;

#[derive(Debug)]
pub struct Session<'a, D> {
    pub(super) driver: &'a mut D,
    pub(super) engine: &'static Engine,
    /// The session is known to have none of the settings that we set aside, so no statement has to test that.
    pub(crate) is_known_usual: bool,
    /// Where to note the statements that the driver keeps, which it does not list.
    pub(crate) prepared: Option<&'a mut VecDeque<Statement>>,
}

/// How the start of a statement went.
enum Start {
    /// Its rows wait to be read.
    Running {
        statement: Statement,
        can_keep: bool,
    },
    /// It did nothing, and the session's settings may be why.
    Refused(Error),
    /// It did nothing, and can be sent only as plain text, as MySQL's CREATE TRIGGER can.
    Unpreparable,
}

const CANNOT_BE_PREPARED: u16 = 1295;
/// A collation does not suit a character set, two collations clash, or text cannot be converted.
const WRONG_CHARACTER_SET: [u16; 6] = [1253, 1267, 1270, 1271, 3854, 3988];

impl<D: Driver> AsyncBackend for Session<'_, D> {
    fn target(&self) -> Target {
        Target::new(self.engine, false)
    }

    async fn call(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        if call.write.is_none()
            && would_commit(call.rendered, self.engine.dialect)
            && Box::pin(self.fresh_status())
                .await?
                .contains(StatusFlags::SERVER_STATUS_IN_TRANS)
        {
            return Err(self.engine.unsupported("a statement such as CREATE TABLE or TRUNCATE inside a transaction, which it would commit"));
        }
        if call.rendered.origin.is_raw()
            && words(&call.rendered.text, self.engine.dialect)
                .next()
                .is_some_and(|first| first.is("USE"))
        {
            return Err(self.engine.unsupported("`USE`, since a kept statement would stay with its old database; name the database when you connect"));
        }
        let skips_rows = call
            .write
            .is_some_and(|write| write.conflict().is_some() && write.assignments.is_empty());
        if skips_rows && self.driver.conn().opts().client_found_rows() {
            return Err(self.engine.unsupported("`do_nothing` on a connection with `client_found_rows`, which would count the skipped rows too"));
        }
        let (engine, is_known_usual) = (self.engine, self.is_known_usual);
        let exchange = Exchange::begin(self.driver).await.map_err(failure)?;
        let outcome = Session {
            driver: exchange.driver,
            engine,
            is_known_usual,
            prepared: self.prepared.as_deref_mut(),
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

    /// The driver keeps the statement by which we ask, so only a connection's first question takes a round trip.
    async fn reports_counter(&mut self, table: &'static TableDef, column: usize) -> Result<bool> {
        let mut query = Query::of_table(table);
        query.pick([column]);
        let job = Job::new(Request::of(Plan::Query(&query)), self.target())?;
        let exchange = Exchange::begin(self.driver).await.map_err(failure)?;
        let prepared = exchange
            .driver
            .prep(job.only_call()?.rendered.text.as_str())
            .await;
        let statement = match exchange.finish(prepared) {
            Ok(statement) => statement,
            // The account may not read the table. The usual way gives the error that fits.
            Err(mysql_async::Error::Server(_)) => return Ok(false),
            Err(error) => return Err(failure(error)),
        };
        let is_counter = statement
            .columns()
            .iter()
            .all(|column| column.flags().contains(ColumnFlags::AUTO_INCREMENT_FLAG));
        self.release(statement, is_counter)
            .await
            .map(|()| is_counter)
    }

    async fn last_counter(&mut self) -> Result<Option<u64>> {
        if let Some(counter) = self.driver.conn().last_insert_id() {
            return Ok(Some(counter));
        }
        // In an unusual session the last reply is that to the SET which put its settings back.
        let exchange = Exchange::begin(self.driver).await.map_err(failure)?;
        let counter = exchange
            .driver
            .exec_first("SELECT LAST_INSERT_ID()", ())
            .await;
        exchange.finish(counter).map_err(failure)
    }

    async fn in_transaction(&mut self) -> Result<bool> {
        // Any statement makes the server report its status. Doris may not parse `DO`.
        self.command(if self.engine.dialect == Dialect::Doris {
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
    /// The server numbers its sessions. After a restart it starts again, and the rest still tells whose rows a session sees.
    #[cfg(feature = "cache")]
    pub(crate) fn name(&self) -> String {
        let (id, options) = (self.driver.conn().id(), self.driver.conn().opts());
        let server = (
            options.ip_or_hostname(),
            options.tcp_port(),
            options.socket(),
        );
        format!("{:?}", (server, id, options.user(), options.db_name()))
    }

    /// What the server's last reply said. After an error it said nothing, and this may be true in vain.
    pub(crate) fn was_in_transaction(&self) -> bool {
        is_in_transaction(status(self.driver.conn()), self.engine.dialect)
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

    #[cfg(feature = "database")]
    pub(crate) async fn is_usual(&mut self) -> Result<bool> {
        Ok(!self.is_unusual().await?)
    }

    async fn is_unusual(&mut self) -> Result<bool> {
        OwnSettings::are_unusual(self.driver, self.engine.dialect)
            .await
            .map_err(failure)
    }

    async fn run(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        let refusal = match self.start(call, None).await? {
            Start::Refused(error) => error,
            started => return self.finish(call, started, sink).await,
        };
        let Some(own) = OwnSettings::set_aside(self.driver, self.engine.dialect)
            .await
            .map_err(failure)?
        else {
            return Err(refusal);
        };
        self.is_known_usual = self.engine.dialect == Dialect::MySql;
        // On MySQL a statement keeps the character set in which it was prepared, so this must be another than the one that is cached.
        let serial = (self.engine.dialect == Dialect::MySql).then_some(u64::MAX);
        let outcome = match self.start(call, serial).await {
            Ok(started) => self.finish(call, started, sink).await,
            Err(error) => Err(error),
        };
        let restored = own.restore(self.driver).await.map_err(failure);
        outcome.and_then(|written| restored.map(|()| written))
    }

    async fn finish(
        &mut self,
        call: Call<'_>,
        started: Start,
        sink: &mut impl Sink,
    ) -> Result<u64> {
        match started {
            Start::Running {
                statement,
                can_keep,
            } => self.read(call, statement, can_keep, sink).await,
            Start::Refused(error) => Err(error),
            Start::Unpreparable => {
                self.driver
                    .query_drop(&call.rendered.text)
                    .await
                    .map_err(failure)?;
                Ok(self.driver.conn().affected_rows())
            }
        }
    }

    /// With a `serial` number in a comment, the text is one that the driver has not cached.
    async fn start(&mut self, call: Call<'_>, serial: Option<u64>) -> Result<Start> {
        let mut values = Vec::with_capacity(call.rendered.slots.len());
        let mut is_ascii = true;
        let must_ask = self.engine.dialect == Dialect::MySql && !self.is_known_usual;
        for value in call.values(self.target()) {
            let value = value?;
            is_ascii &= !must_ask || is_ascii_text(&value);
            values.push(parameter(value, self.engine.dialect));
        }
        // A write's reply has no text by which to notice another character set, and would come too late.
        let is_at_risk = must_ask
            && (!is_ascii || !call.rendered.text.is_ascii() || call.rendered.origin.is_raw());
        if is_at_risk && self.is_unusual().await? {
            return Ok(Start::Refused(not_utf8()));
        }
        let parameters = if values.is_empty() {
            Params::Empty
        } else {
            Params::Positional(values)
        };
        let mut text = with_settings(call.rendered, self.engine, self.is_known_usual);
        if let Some(serial) = serial {
            text = format!("{text} /* {serial} */").into();
        }
        let can_keep = self.can_run_again(call)
            && is_worth_keeping(&call.rendered.text, call.rendered.slots.len());
        let tests_session = self.engine.dialect == Dialect::MariaDb && !self.is_known_usual;
        let doubts_session = |error: &mysql_async::Error| {
            must_ask
                && matches!(error, mysql_async::Error::Server(report) if WRONG_CHARACTER_SET.contains(&report.code))
        };
        let statement = match self.driver.prep(text.as_ref()).await {
            Ok(statement) => statement,
            Err(mysql_async::Error::Server(report))
                if report.code == CANNOT_BE_PREPARED
                    && call.rendered.origin == Origin::RawStatement
                    && call.rendered.slots.is_empty() =>
            {
                return Ok(Start::Unpreparable);
            }
            Err(error @ mysql_async::Error::Server(_))
                if tests_session || doubts_session(&error) =>
            {
                return Ok(Start::Refused(failure(error)));
            }
            Err(error) => return Err(failure_to_prepare(error, call, self.engine.dialect)),
        };
        // JSON is sent in the session's character set, but its column does not say which that is.
        let is_json = |column: &mysql_async::Column| {
            column.column_type() == mysql_async::consts::ColumnType::MYSQL_TYPE_JSON
        };
        if must_ask
            && !is_at_risk
            && statement.columns().iter().any(is_json)
            && self.is_unusual().await?
        {
            self.release(statement, false).await?;
            return Ok(Start::Refused(not_utf8()));
        }
        // The server numbers a connection's statements in order.
        if let Some(prepared) = &mut self.prepared
            && self.driver.conn().opts().stmt_cache_size() > 0
            && (serial.is_some() || can_keep)
            && prepared
                .front()
                .is_none_or(|latest| latest.id() < statement.id())
        {
            prepared.push_front(statement.clone());
            prepared.truncate(self.driver.conn().opts().stmt_cache_size());
        }
        let error = match self.driver.exec_iter(&statement, parameters).await {
            Ok(result)
                if must_ask
                    && !is_at_risk
                    && !result.columns_ref().iter().all(is_utf8_or_binary) =>
            {
                result.drop_result().await.map_err(failure)?;
                self.release(statement, can_keep).await?;
                return Ok(Start::Refused(not_utf8()));
            }
            Ok(_) => {
                return Ok(Start::Running {
                    statement,
                    can_keep,
                });
            }
            Err(error) => error,
        };
        let is_unusual = doubts_session(&error)
            || tests_session
                && matches!(&error, mysql_async::Error::Server(report) if report.code == UNUSUAL_SESSION);
        // A statement that was parsed in an unusual session must not stay in the driver's cache.
        self.release(statement, !is_unusual && can_keep).await?;
        if is_unusual {
            Ok(Start::Refused(failure(error)))
        } else {
            Err(failure_of(error, call, self.engine.dialect))
        }
    }

    async fn read(
        &mut self,
        call: Call<'_>,
        statement: Statement,
        can_keep: bool,
        sink: &mut impl Sink,
    ) -> Result<u64> {
        let mut sink = ToTheEnd::new(sink);
        let outcome = async {
            while let Some(row) = self
                .driver
                .next_row()
                .await
                .map_err(|error| failure_of(error, call, self.engine.dialect))?
            {
                sink.row(&row);
            }
            let conn = self.driver.conn();
            let written = rows_written(
                call.write,
                self.engine.dialect,
                conn.affected_rows(),
                &conn.info(),
            );
            refuse_cut_result(self.driver, call.rendered.settings)
                .await
                .map(|()| written)
        }
        .await;
        self.release(statement, can_keep).await?;
        outcome.and_then(|written| sink.finish().map(|()| written))
    }

    fn can_run_again(&self, call: Call<'_>) -> bool {
        !call.rendered.settings.contains(Settings::FRESH_STATEMENT)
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
        let (engine, is_known_usual) = (self.engine, self.is_known_usual);
        let serial = (!self.can_run_again(call)).then(|| STREAMS.fetch_add(1, Ordering::Relaxed));
        let exchange = Exchange::begin(self.driver).await.map_err(failure)?;
        let started = Session {
            driver: exchange.driver,
            engine,
            is_known_usual,
            prepared: self.prepared.as_deref_mut(),
        }
        .start(call, serial)
        .await;
        Ok(match exchange.finish(started)? {
            Start::Running { statement, .. } => Some(statement),
            Start::Refused(_) | Start::Unpreparable => None,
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
        let settings = call.rendered.settings;
        Ok(RowStream::new(stream::try_unfold(
            self.driver,
            move |driver| async move {
                let mut row = None;
                next_streamed(driver, settings, &mut row).await?;
                Ok(row.map(|row| (row, driver)))
            },
        )))
    }
}

/// Hands over the next row of the read that [`Session::start_stream`] began. It is false after the last.
pub(crate) async fn next_streamed(
    driver: &mut impl Driver,
    settings: Settings,
    sink: &mut impl Sink,
) -> Result<bool> {
    if let Some(row) = driver.next_row().await.map_err(failure)? {
        return sink.row(&row).map(|()| true);
    }
    let exchange = Exchange::begin(driver).await.map_err(failure)?;
    let whole = refuse_cut_result(exchange.driver, settings).await;
    exchange.finish(whole).map(|()| false)
}
