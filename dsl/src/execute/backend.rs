//! What a driver must do: carry one statement to its engine, and the rows back.
//!
//! Everything above that is written once, in [`send`](super::send), for async backends. A blocking
//! backend takes part as an async one whose futures are always ready.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use super::job::Call;
use super::sink::{EachRowOf, Sink};
use crate::error::{Error, Result};
use crate::rewrite::Target;
use crate::schema::TableDef;

/// A connection whose calls block.
pub(crate) trait Backend {
    fn target(&self) -> Target;

    /// Runs a statement, hands its rows to `sink`, and gives the number of rows that it wrote.
    fn call(&self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64>;

    /// Runs transaction control, such as `COMMIT`. Several statements are parted by `;`.
    fn command(&self, sql: &str) -> Result<()>;

    fn in_transaction(&self) -> bool;
}

/// A connection whose calls are awaited. Any of its futures may be dropped at any await, and the
/// next call must then give its own result or an error.
pub(crate) trait AsyncBackend {
    fn target(&self) -> Target;

    /// See [`Backend::call`].
    async fn call(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64>;

    /// Whether [`call_together`](Self::call_together) can send these calls.
    fn sends_together(&self, _: &[Call<'_>]) -> bool {
        false
    }

    /// Sends some calls, and then a command, without waiting between them. If a call fails, none of the rest takes effect.
    /// `each` gets each row after the number of its call, perhaps once the command has run.
    async fn call_together(
        &mut self,
        _: &[Call<'_>],
        _: Option<&'static str>,
        _: EachRowOf<'_>,
    ) -> Result<Vec<u64>> {
        Err(Error::malformed())
    }

    /// Whether [`last_counter`](Self::last_counter) will give the value of this column.
    async fn reports_counter(&mut self, _: &'static TableDef, _column: usize) -> Result<bool> {
        Ok(false)
    }

    /// The number that AUTO_INCREMENT gave the row of the last call.
    async fn last_counter(&mut self) -> Result<Option<u64>> {
        Ok(None)
    }

    /// See [`Backend::command`].
    async fn command(&mut self, sql: &str) -> Result<()>;

    /// It may ask the server, since the caller can begin a transaction with SQL of their own.
    async fn in_transaction(&mut self) -> Result<bool>;

    /// Keeps other callers off a connection that they share, until the guard is dropped.
    async fn hold(&mut self) -> Option<Hold> {
        None
    }

    /// Begins a transaction or a savepoint of ours. It may leave that to the next call or command.
    async fn start_atomic(&mut self, begin: &'static str) -> Result<()> {
        self.command(begin).await
    }

    /// The transaction that [`start_atomic`](Self::start_atomic) began is over. It is not called for a savepoint.
    fn note_end_of_atomic(&mut self) {}

    /// Ends a transaction or a savepoint of ours without waiting, by `undo` or by closing the connection.
    fn abandon(&mut self, undo: &'static str);
}

/// A guard that does its work when it is dropped.
pub(crate) type Hold = Box<dyn Send + Sync>;

/// A blocking backend in the shape of an async one.
pub(crate) struct Blocking<'a, B>(pub(crate) &'a B);

impl<B: Backend> AsyncBackend for Blocking<'_, B> {
    #[inline]
    fn target(&self) -> Target {
        self.0.target()
    }

    async fn call(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        self.0.call(call, sink)
    }

    async fn command(&mut self, sql: &str) -> Result<()> {
        self.0.command(sql)
    }

    async fn in_transaction(&mut self) -> Result<bool> {
        Ok(self.0.in_transaction())
    }

    fn abandon(&mut self, undo: &'static str) {
        // This fails only if the engine has already rolled back.
        let _ = self.0.command(undo);
    }
}

/// Finishes a future that awaits nothing but a [`Blocking`] backend, and so never has to wait.
pub(crate) fn without_waiting<T>(future: impl Future<Output = Result<T>>) -> Result<T> {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(outcome) => outcome,
        Poll::Pending => Err(Error::malformed()),
    }
}
