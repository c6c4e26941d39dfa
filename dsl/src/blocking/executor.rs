//! The statements that a blocking handle and its transactions run.

use std::sync::Arc;

use super::runtime::Background;
use super::{Database, Transaction};
use crate::database::transactions::Attempts;
use crate::database::{self, Connection as _, Failed};
use crate::dialect_name::Dialect;
use crate::driver::asynchronous::RowStream;
use crate::error::{Error, Result};
use crate::execute::batch::Part;
use crate::execute::sink::Sink;
use crate::execute::statement::Request;
use crate::execute::tables::Task;
use crate::rewrite::Target;
use crate::schema::TableDef;
use crate::types::Row;

/// Runs statements on a blocking [`Database`] or on one of its [`Transaction`]s. The prelude imports it.
pub trait Executor: Connection {
    statement_methods!(blocking, RowIter);
    table_methods!(blocking);

    /// The engine that it talks to.
    fn dialect(&self) -> Dialect {
        database::Executor::dialect(self.__parts().0)
    }

    /// Runs `body` in a transaction, which commits if it gives `Ok` and otherwise rolls back. On a transaction it is a savepoint.
    fn transaction<T, E: From<Error>>(
        &self,
        body: impl FnOnce(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        attempt(self, body).map_err(|failed| failed.error)
    }

    /// The same, tried up to `attempts` times in all, as [`TransactionMethods::retrying`](database::TransactionMethods::retrying) does it.
    fn retrying<T, E: From<Error>>(
        &self,
        attempts: u32,
        mut body: impl FnMut(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut attempts = Attempts::on(self.__parts().0, attempts);
        loop {
            match attempt(self, &mut body) {
                Ok(value) => return Ok(value),
                Err(failed) => std::thread::sleep(attempts.pause_after(failed)?),
            }
        }
    }
}

fn attempt<T, E: From<Error>>(
    conn: &(impl Executor + ?Sized),
    body: impl FnOnce(&mut Transaction<'_>) -> Result<T, E>,
) -> Result<T, Failed<E>> {
    let mut transaction = Transaction::on(conn)?;
    let outcome = body(&mut transaction);
    transaction.background.wait(transaction.inner.end(outcome))
}

/// The private half of `Executor`.
pub trait Connection {
    type Async: database::Executor;

    fn __parts(&self) -> (&Self::Async, &Background);

    fn __target(&self) -> Result<Target> {
        let (inner, background) = self.__parts();
        background.wait(inner.__target())
    }

    fn send<S: Sink>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
        let (inner, background) = self.__parts();
        background.wait(inner.send(request, sink))
    }

    fn send_batch(&self, parts: &mut [Part<'_>]) -> Result<Vec<u64>> {
        let (inner, background) = self.__parts();
        background.wait(inner.send_batch(parts))
    }

    fn stream<R: Row>(&self, request: Request<'_>) -> Result<RowIter<'_, R>> {
        let (inner, background) = self.__parts();
        let rows = background.wait(inner.stream(request))?;
        Ok(RowIter(Rows::Streamed(rows, background)))
    }

    fn __table(&self, task: Task, table: &'static TableDef) -> Result<()> {
        let (inner, background) = self.__parts();
        background.wait(inner.__table(task, table))
    }
}

impl Executor for Database {}
impl Connection for Database {
    type Async = database::Database;

    fn __parts(&self) -> (&Self::Async, &Background) {
        (&self.inner, &self.background)
    }
}

impl Executor for Transaction<'_> {}
impl<'a> Connection for Transaction<'a> {
    type Async = database::Transaction<'a>;

    fn __parts(&self) -> (&Self::Async, &Background) {
        (&self.inner, &self.background)
    }
}

macro_rules! pointers {
    ($($pointer:ty),+) => {$(
        impl<E: Executor> Executor for $pointer {}
        impl<E: Executor> Connection for $pointer {
            type Async = E::Async;

            fn __parts(&self) -> (&Self::Async, &Background) {
                E::__parts(self)
            }
        }
    )+};
}
pointers!(&E, &mut E, Arc<E>);

/// The rows of a result, as they arrive. It ends after its first error, so a result that was cut short never looks whole.
#[must_use = "an iterator does nothing until it is read"]
pub struct RowIter<'a, R>(Rows<'a, R>);

enum Rows<'a, R> {
    Streamed(RowStream<'a, R>, &'a Background),
    Whole(std::vec::IntoIter<R>),
}

impl<R> RowIter<'_, R> {
    fn of(rows: Vec<R>) -> Self {
        Self(Rows::Whole(rows.into_iter()))
    }
}

impl<R> Iterator for RowIter<'_, R> {
    type Item = Result<R>;

    fn next(&mut self) -> Option<Result<R>> {
        match &mut self.0 {
            Rows::Streamed(rows, background) => background.wait(rows.next()),
            Rows::Whole(rows) => rows.next().map(Ok),
        }
    }
}

impl<R> std::fmt::Debug for RowIter<'_, R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("RowIter")
    }
}
