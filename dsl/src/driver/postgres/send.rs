//! Carries a statement to the server, and its rows back.

use crate::dialect::{Engine, Variable};
use std::pin::pin;

use futures_util::{FutureExt, StreamExt, TryStreamExt};
use tokio_postgres::{Client, SimpleQueryMessage};

use super::errors::failure;
use super::opening::{Opening, may_go_early};
use super::pipeline::{Around, Ending, send_together};
use super::values::{Parameter, parameters};
use super::{together, turns};
use crate::dialect_name::Dialect;
use crate::driver::asynchronous::RowStream;
use crate::error::{Error, Result};
use crate::execute::backend::{AsyncBackend, Hold};
use crate::execute::batch::{self, Part};
use crate::execute::job::{Call, Job};
use crate::execute::keeping::is_worth_keeping;
use crate::execute::send;
use crate::execute::sink::{EachRowOf, Sink, ToTheEnd};
use crate::execute::statement::Request;
use crate::plan::{Contents, Settings};
use crate::render::Origin;
use crate::render::slot::Slot;

use crate::execute::tables::{self, Task};
use crate::rewrite::{Guard, Target};
use crate::schema::TableDef;

use crate::types::{Reader, Row};

/// The private half of `Executor`.
pub trait Connection: Sync {
    fn session(&self) -> Session<'_>;

    fn __target(&self) -> impl Future<Output = Result<Target>> + Send {
        async { Ok(target()) }
    }

    fn send<S: Sink + Send>(
        &self,
        request: Request<'_>,
        sink: &mut S,
    ) -> impl Future<Output = Result<u64>> + Send {
        async move {
            send::request(
                &mut self.session().opened_by(&Opening::default()),
                request,
                sink,
            )
            .await
        }
    }

    fn send_batch(&self, parts: &mut [Part<'_>]) -> impl Future<Output = Result<Vec<u64>>> + Send {
        async move { batch::send(&mut self.session().opened_by(&Opening::default()), parts).await }
    }

    fn __table(
        &self,
        task: Task,
        table: &'static TableDef,
    ) -> impl Future<Output = Result<()>> + Send {
        async move { tables::run(&mut self.session(), task, table).await }
    }

    fn stream<'a, R: Row>(
        &'a self,
        request: Request<'_>,
    ) -> impl Future<Output = Result<RowStream<'a, R>>> + Send {
        async move {
            let job = Job::new(request, target())?;
            let call = job.only_call()?;
            // Rolling back to a savepoint would release the locks on the rows already read.
            let in_savepoint = !request.plan.has(Contents::LOCK);
            RowStream::traced(call, target(), async {
                let (rows, _) = self.session().start(call, in_savepoint).await?;
                Ok(RowStream::new(
                    rows.map(|row| Reader::read(&row.map_err(failure)?)),
                ))
            })
            .await
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Session<'a> {
    pub(crate) client: &'a Client,
    /// It came from a transaction type. A client can also be in one that its owner began by hand.
    pub(crate) is_transaction: bool,
    /// Other calls may use the client at the same time, as in `join!`.
    pub(crate) is_shared: bool,
    /// Where a BEGIN of ours waits for the next statement.
    pub(crate) opening: Option<&'a Opening>,
    /// Its time zone is UTC, in which `timestamp` and `timestamptz` are cast to each other with no shift.
    pub(crate) is_known_utc: bool,
    pub(crate) statements: Option<&'a deadpool_postgres::StatementCache>,
}

impl Connection for Client {
    fn session(&self) -> Session<'_> {
        Session {
            client: self,
            is_transaction: false,
            is_shared: true,
            opening: None,
            is_known_utc: false,
            statements: None,
        }
    }
}

impl Connection for tokio_postgres::Transaction<'_> {
    fn session(&self) -> Session<'_> {
        Session {
            is_transaction: true,
            ..self.client().session()
        }
    }
}

/// The driver looks up a type that it does not know with named statements, while the rows wait
/// unread ahead of the answer; a large result then never ends. So results hold only plain text.
pub(crate) fn target() -> Target {
    Target::new(Engine::of(Dialect::Postgres), true)
}

impl AsyncBackend for Session<'_> {
    fn target(&self) -> Target {
        let guard = self
            .unsent_begin()
            .map_or(Guard::None, |_| Guard::WherePlaced);
        Target { guard, ..target() }
    }

    async fn call(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        // As on the other engines, a failed bulk insert leaves the caller's transaction usable.
        let is_bulk = matches!(
            call.rendered.slots.first(),
            Some(Slot::InsertedColumn { .. })
        );
        let (rows, ending) = self.start(call, is_bulk).await?;
        let (mut rows, mut sink) = (pin!(rows), ToTheEnd::new(sink));
        while let Some(row) = rows.try_next().await.map_err(failure)? {
            sink.row(&row);
        }
        ending.wait().await.map_err(failure)?;
        sink.finish().map(|()| rows.rows_affected().unwrap_or(0))
    }

    fn sends_together(&self, calls: &[Call<'_>]) -> bool {
        together::can_send(calls)
    }

    async fn call_together(
        &mut self,
        calls: &[Call<'_>],
        command: Option<&'static str>,
        each: EachRowOf<'_>,
    ) -> Result<Vec<u64>> {
        together::send(*self, calls, command, each).await
    }

    async fn command(&mut self, sql: &str) -> Result<()> {
        match self.opening {
            Some(opening) => opening.send(self.client, sql).await,
            None => self.client.batch_execute(sql).await,
        }
        .map_err(failure)
    }

    async fn in_transaction(&mut self) -> Result<bool> {
        // The driver does not tell, but the two times agree only in a transaction's first statement.
        const ASK: &str = "SELECT transaction_timestamp() <> statement_timestamp()";
        Ok(self.is_transaction || self.ask(ASK).await? == "t")
    }

    async fn hold(&mut self) -> Option<Hold> {
        match std::mem::take(&mut self.is_shared) {
            true => Some(Box::new(turns::Hold::take(self.client).await)),
            false => None,
        }
    }

    /// It does not wait. If a SAVEPOINT fails, the transaction is aborted, and so the next statement fails too.
    async fn start_atomic(&mut self, begin: &'static str) -> Result<()> {
        let is_savepoint = std::mem::replace(&mut self.is_transaction, true)
            || begin != target().engine.spelling.transaction.begin;
        match self.opening {
            Some(opening) if !is_savepoint => opening.defer(begin),
            _ if is_savepoint && self.unsent_begin().is_none() => {
                drop(self.client.batch_execute(begin).now_or_never())
            }
            _ => self.command(begin).await?,
        }
        Ok(())
    }

    fn note_end_of_atomic(&mut self) {
        self.is_transaction = false;
    }

    fn abandon(&mut self, undo: &'static str) {
        if !self.opening.is_some_and(Opening::settle) {
            // The first poll hands the statement to the connection, which sends it.
            self.client.batch_execute(undo).now_or_never();
        }
    }
}

impl<'a> Session<'a> {
    fn opened_by(self, opening: &'a Opening) -> Self {
        Self {
            opening: Some(opening),
            ..self
        }
    }

    pub(super) fn unsent_begin(self) -> Option<&'static str> {
        self.opening?.unsent()
    }

    /// If a BEGIN is still to go, it is sent now, unless it can go with these calls.
    pub(super) async fn begin_before(
        self,
        calls: &[Call<'_>],
    ) -> Result<(), tokio_postgres::Error> {
        match self.opening {
            Some(opening) if opening.unsent().is_some() && !calls.iter().all(may_go_early) => {
                Box::pin(opening.send(self.client, "")).await
            }
            _ => Ok(()),
        }
    }

    /// After a failure, makes ready to send the same calls again, and says whether that can be done. `begin` is what went with them.
    pub(super) async fn start_again(
        self,
        begin: Option<&'static str>,
    ) -> Result<bool, tokio_postgres::Error> {
        let Some((opening, begin)) = self.opening.zip(begin) else {
            return Ok(!self.is_transaction);
        };
        if opening.unsent().is_none() {
            opening.doubt();
            self.client.batch_execute("ROLLBACK").await?;
            opening.defer(begin);
        }
        Ok(true)
    }

    /// A kept statement remembers which kind of timestamp each column had. After an ALTER TABLE, it would cast through the session's zone.
    pub(super) fn keeps(self, text: &str, parameters: &[Parameter<'_>]) -> bool {
        is_worth_keeping(text, parameters.len())
            && (self.is_known_utc || !parameters.iter().any(Parameter::is_timestamp))
    }

    /// The one value of a query of ours, as text.
    pub(crate) async fn ask(self, sql: &str) -> Result<String> {
        let answer = self.client.simple_query(sql).await.map_err(failure)?;
        let value = answer.iter().find_map(|message| match message {
            SimpleQueryMessage::Row(row) => row.try_get(0).ok()?,
            _ => None,
        });
        value.map(str::to_owned).ok_or_else(Error::malformed)
    }

    /// Sets a variable for the statement, unless the session's own value serves. A number is the least that does.
    async fn provide(mut self, variable: &Variable, around: &mut Around) -> Result<()> {
        let Variable { name, value, .. } = variable;
        let own = self.ask(&format!("SHOW {name}")).await?;
        let serves = match (own.parse::<i32>(), value.parse::<i32>()) {
            (Ok(own), Ok(least)) => own >= least,
            _ => own == *value,
        };
        if !serves {
            if around.is_empty() && !self.in_transaction().await? {
                *around = Around::own_transaction();
            }
            around.setting(name, value, &own);
        }
        Ok(())
    }

    pub(crate) async fn start(
        self,
        call: Call<'_>,
        in_savepoint: bool,
    ) -> Result<(tokio_postgres::RowStream, Ending<'a>)> {
        let parameters = parameters(call)?;
        let mut around = if in_savepoint && self.is_transaction {
            Around::savepoint()
        } else {
            Around::default()
        };
        let mut settings = call.rendered.settings;
        if parameters.iter().any(Parameter::has_null_element) {
            settings |= Settings::NULLS_IN_ARRAYS;
        }
        for variable in target().engine.variables_for(settings) {
            Box::pin(self.provide(variable, &mut around)).await?;
        }
        let text = &call.rendered.text;

        self.begin_before(std::slice::from_ref(&call))
            .await
            .map_err(failure)?;
        if let Some(statements) = self.statements.filter(|_| self.keeps(text, &parameters)) {
            return super::statements::start(self, statements, &around, text, &parameters)
                .await
                .map_err(failure);
        }
        // The user's own result may hold a type that the driver must look up, which it can do only before the rows come.
        if call.rendered.origin == Origin::RawQuery {
            let types: Vec<_> = parameters.iter().map(Parameter::sql_type).collect();
            let statement = Box::pin(self.client.prepare_typed(text, &types))
                .await
                .map_err(failure)?;
            return Box::pin(send_together(
                self,
                &around,
                self.client.query_raw(&statement, &parameters),
            ))
            .await
            .map_err(failure);
        }
        let typed: Vec<_> = parameters
            .iter()
            .map(|parameter| (parameter, parameter.sql_type()))
            .collect();
        send_together(self, &around, self.client.query_typed_raw(text, typed))
            .await
            .map_err(failure)
    }
}
