//! Transactions, and the savepoints that nest in them.

use std::fmt;
use std::sync::Arc;

use tokio::sync::{RwLock, RwLockWriteGuard};

use super::engines::Access;
use super::open::{Entered, Open};
use super::pool::Pool;
use super::transactions::TransactionMethods;
use crate::error::{Cause, Error, ErrorKind, Result};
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
pub struct Transaction<'a> {
    level: Level<'a>,
    /// A transaction that is nested in this one holds it for writing. Our own calls wait for that, since they would be
    /// rolled back with its savepoint.
    nesting: RwLock<()>,
}

enum Level<'a> {
    Outermost(Box<Open>),
    Nested(Savepoint<'a>),
}

struct Savepoint<'a> {
    open: &'a Open,
    depth: usize,
    is_open: bool,
    _parent: RwLockWriteGuard<'a, ()>,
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
pub(crate) struct Failed<E> {
    pub(crate) error: E,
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

impl<'a> Transaction<'a> {
    fn at(level: Level<'a>) -> Self {
        Self {
            level,
            nesting: RwLock::default(),
        }
    }

    pub(super) async fn outermost(pool: &Arc<Pool>) -> Result<Self> {
        Ok(Self::at(Level::Outermost(Box::new(
            Open::begin(pool).await?,
        ))))
    }

    pub(super) fn open(&self) -> &Open {
        match &self.level {
            Level::Outermost(open) => open,
            Level::Nested(savepoint) => savepoint.open,
        }
    }

    /// The connection, for one call.
    pub(super) async fn enter(&self, access: Access) -> Result<Entered<'_>> {
        let _not_nested = match self.nesting.try_read() {
            Ok(guard) => guard,
            Err(_) => Box::pin(self.after_nested(self.nesting.read())).await?,
        };
        self.open().enter(access).await
    }

    async fn after_nested<T>(&self, wait: impl Future<Output = T>) -> Result<T> {
        let limit = self.open().pool.options.acquire_timeout;
        tokio::time::timeout(limit, wait).await.map_err(|_| {
            let summary = format!("a transaction that is nested in this one did not end within {limit:?}; inside it, call the nested transaction and not the outer one");
            Error::found(Cause::Refused(ErrorKind::Timeout), summary)
        })
    }

    pub(super) async fn nested(&self) -> Result<Transaction<'_>> {
        let depth = match &self.level {
            Level::Outermost(_) => 1,
            Level::Nested(savepoint) => savepoint.depth + 1,
        };
        let _parent = self.after_nested(self.nesting.write()).await?;
        let mut savepoint = Savepoint {
            open: self.open(),
            depth,
            is_open: false,
            _parent,
        };
        savepoint.toggle("SAVEPOINT").await?;
        Ok(Transaction::at(Level::Nested(savepoint)))
    }

    /// Begins a nested transaction, as a savepoint. Its work stands only once the outermost one commits.
    pub async fn begin(&mut self) -> Result<Transaction<'_>> {
        self.nested().await
    }

    /// Runs `body` in a nested transaction. If that gives an error, only its own work is undone.
    ///
    /// Until it ends, other calls on this transaction wait, for at most the `acquire_timeout`.
    pub async fn transaction<T, E: From<Error>>(
        &self,
        body: impl AsyncFnOnce(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        TransactionMethods::transaction(self, body).await
    }

    /// Keeps the work. It is an error if the engine has already undone it, or would.
    ///
    /// After [`ConnectionLost`](crate::ErrorKind::ConnectionLost), the work may stand or not. After any other error it is rolled back.
    pub async fn commit(self) -> Result<()> {
        match self.level {
            Level::Outermost(open) => open.commit().await,
            Level::Nested(mut savepoint) => savepoint.toggle("RELEASE SAVEPOINT").await,
        }
    }

    /// Undoes the work, as dropping it does, and waits for that.
    pub async fn rollback(self) -> Result<()> {
        match self.level {
            Level::Outermost(open) => open.roll_back().await,
            Level::Nested(savepoint) => {
                let open = savepoint.open;
                drop(savepoint);
                open.enter(Access::Read).await.map(drop)
            }
        }
    }

    /// Commits if the work that was done in it succeeded, and otherwise rolls back.
    pub(crate) async fn end<T, E: From<Error>>(
        self,
        outcome: Result<T, E>,
    ) -> Result<T, Failed<E>> {
        match outcome {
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
