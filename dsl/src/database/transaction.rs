//! Transactions, and the savepoints that nest in them.

use std::fmt;
use std::sync::Arc;

use super::engines::Access;
use super::open::Open;
use super::pool::Pool;
use crate::error::{Error, Result};
use crate::execute::backend::AsyncBackend;

/// A transaction of a [`Database`](super::Database), or one nested in another. Its statements are the methods of
/// [`Executor`](super::Executor). It rolls back unless it is committed.
///
/// After an error, PostgreSQL refuses the rest of a transaction. To go on after one on every engine, make that
/// call in a nested [`transaction`](Self::transaction).
///
/// If the engine ends the transaction, as MariaDB does at a deadlock, each later call fails, and so does the commit. A commit whose
/// connection is lost is never tried again.
#[must_use = "a transaction rolls back unless it is committed"]
pub struct Transaction<'a>(Level<'a>);

enum Level<'a> {
    Outermost(Box<Open>),
    Nested(Savepoint<'a>),
}

struct Savepoint<'a> {
    open: &'a Open,
    depth: usize,
    is_open: bool,
}

impl Drop for Savepoint<'_> {
    fn drop(&mut self) {
        if self.is_open {
            self.open.undo_later(self.depth);
        }
    }
}

impl Savepoint<'_> {
    /// Opens or releases it. The command is sent at its first poll, so `is_open` changes before we wait.
    async fn toggle(&mut self, command: &str) -> Result<()> {
        let sql = format!("{command} dsl_{}", self.depth);
        let mut entered = self.open.enter(Access::Read).await?;
        let link = entered.lease.link()?;
        self.is_open = !self.is_open;
        let outcome = link.command(&sql).await;
        self.is_open ^= outcome.is_err();
        entered.finish(outcome)
    }
}

/// Why a transaction was not committed.
pub(super) struct Failed<E> {
    pub(super) error: E,
    pub(super) is_retryable: bool,
}

impl<E: From<Error>> From<Error> for Failed<E> {
    fn from(error: Error) -> Self {
        Self {
            is_retryable: error.is_retryable(),
            error: error.into(),
        }
    }
}

impl Transaction<'_> {
    pub(super) async fn outermost(pool: &Arc<Pool>) -> Result<Self> {
        Ok(Self(Level::Outermost(Box::new(Open::begin(pool).await?))))
    }

    pub(super) fn open(&self) -> &Open {
        match &self.0 {
            Level::Outermost(open) => open,
            Level::Nested(savepoint) => savepoint.open,
        }
    }

    /// Begins a nested transaction, as a savepoint. Its work stands only once the outermost one commits.
    pub async fn begin(&mut self) -> Result<Transaction<'_>> {
        let depth = match &self.0 {
            Level::Outermost(_) => 1,
            Level::Nested(savepoint) => savepoint.depth + 1,
        };
        let mut savepoint = Savepoint {
            open: self.open(),
            depth,
            is_open: false,
        };
        savepoint.toggle("SAVEPOINT").await?;
        Ok(Transaction(Level::Nested(savepoint)))
    }

    /// Runs `body` in a nested transaction. If that gives an error, only its own work is undone.
    pub async fn transaction<T, E: From<Error>>(
        &mut self,
        body: impl AsyncFnOnce(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        self.begin()
            .await?
            .around(body)
            .await
            .map_err(|failed| failed.error)
    }

    /// Keeps the work. It is an error if the engine has already undone it, or would.
    ///
    /// After [`ConnectionLost`](crate::ErrorKind::ConnectionLost), the work may stand or not. After any other error it is rolled back.
    pub async fn commit(self) -> Result<()> {
        match self.0 {
            Level::Outermost(open) => open.commit().await,
            Level::Nested(mut savepoint) => savepoint.toggle("RELEASE SAVEPOINT").await,
        }
    }

    /// Undoes the work, as dropping it does, and waits for that.
    pub async fn rollback(self) -> Result<()> {
        match self.0 {
            Level::Outermost(open) => open.roll_back().await,
            Level::Nested(savepoint) => {
                let open = savepoint.open;
                drop(savepoint);
                open.enter(Access::Read).await.map(drop)
            }
        }
    }

    pub(super) async fn around<T, E: From<Error>>(
        mut self,
        body: impl AsyncFnOnce(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, Failed<E>> {
        match body(&mut self).await {
            Ok(value) => self.commit().await.map(|()| value).map_err(Failed::from),
            Err(error) => {
                let is_retryable = self.open().met_conflict();
                // The body's error is the one that matters. If this fails too, nothing can be committed.
                let _ = self.rollback().await;
                Err(Failed {
                    error,
                    is_retryable,
                })
            }
        }
    }
}

impl fmt::Debug for Transaction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction").finish_non_exhaustive()
    }
}
