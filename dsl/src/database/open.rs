//! The state of an open transaction, which its savepoints share.
//!
//! An engine can end a transaction by itself, as MariaDB does at a deadlock. Later statements would then each
//! be committed at once. So before every call we make sure that the transaction still stands.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::engines::{Access, Pooled};
use super::lease::{Lease, PATIENCE};
use super::pool::Pool;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::execute::backend::AsyncBackend;

#[allow(
    missing_debug_implementations,
    reason = "only a hidden method names it"
)]
pub struct Open {
    /// Calls that are awaited together take turns.
    lease: tokio::sync::Mutex<Lease>,
    pub(super) pool: Arc<Pool>,
    state: Mutex<State>,
    #[cfg(feature = "cache")]
    pub(super) writes: crate::cache::versions::Writes,
}

#[derive(Default)]
struct State {
    /// The depth of a savepoint that was dropped. The next call rolls back to it first.
    to_undo: Option<usize>,
    /// A write is under way. If the next call finds this set, that write was dropped, and may or may not have happened.
    is_writing: bool,
    is_streaming: bool,
    /// A savepoint could not be rolled back, so nothing may be committed.
    is_broken: bool,
    /// The retryable error of the last call.
    conflict: Option<ErrorKind>,
}

/// The transaction's connection, ready for one call.
pub(super) struct Entered<'a> {
    pub(super) lease: tokio::sync::MutexGuard<'a, Lease>,
    open: &'a Open,
    _streaming: Option<Streaming<'a>>,
}

struct Streaming<'a>(&'a Open);

impl Drop for Streaming<'_> {
    fn drop(&mut self) {
        self.0.state().is_streaming = false;
    }
}

impl Entered<'_> {
    pub(super) fn finish<T>(self, outcome: Result<T>) -> Result<T> {
        let outcome = self.open.explain_aborted(outcome);
        let mut state = self.open.state();
        state.is_writing = false;
        state.conflict = outcome
            .as_ref()
            .err()
            .map(Error::kind)
            .filter(|kind| kind.is_retryable());
        drop(state);
        outcome
    }
}

impl Open {
    pub(super) async fn begin(pool: &Arc<Pool>) -> Result<Self> {
        let mut lease = pool.lease(Access::Write).await?;
        pool.in_time(lease.link()?.begin(pool.options.isolation))
            .await??;
        Ok(Self {
            lease: lease.into(),
            pool: pool.clone(),
            state: Mutex::default(),
            #[cfg(feature = "cache")]
            writes: Default::default(),
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn met_conflict(&self) -> bool {
        self.state().conflict.is_some()
    }

    pub(super) fn undo_later(&self, depth: usize) {
        let mut state = self.state();
        state.to_undo = Some(state.to_undo.map_or(depth, |known| known.min(depth)));
    }

    pub(super) async fn enter(&self, access: Access) -> Result<Entered<'_>> {
        let streaming = self.refuse_beside_stream(access)?;
        let mut lease = self.lease.lock().await;
        let link = lease.link()?;
        // A command is sent at the first poll of its future, so it counts as done even if we are dropped.
        let to_undo = self.state().to_undo.take();
        if let Some(depth) = to_undo {
            self.state().is_writing = false;
            let undo = format!("ROLLBACK TO SAVEPOINT dsl_{depth}; RELEASE SAVEPOINT dsl_{depth}");
            if let Err(error) = link.command(&undo).await {
                self.state().is_broken = true;
                if error.is_unanswered() {
                    return Err(error);
                }
            }
        }
        let stands = self.explain_aborted(link.has_transaction().await)?;
        let mut state = self.state();
        if !stands || state.is_broken {
            drop(state);
            return Err(self.ended("the transaction has already ended, through an earlier error or a statement that ends one"));
        }
        if state.is_writing {
            return Err(Error::found(
                Cause::OTHER,
                "a write in this transaction was dropped half way, so it can only be rolled back",
            ));
        }
        state.is_writing = matches!(access, Access::Write | Access::Unknown);
        Ok(Entered {
            lease,
            open: self,
            _streaming: streaming,
        })
    }

    /// A stream keeps the connection, so a call from the loop that reads it would wait for ever.
    fn refuse_beside_stream(&self, access: Access) -> Result<Option<Streaming<'_>>> {
        let mut state = self.state();
        if state.is_streaming {
            return Err(Error::invalid(
                "a stream of this transaction is still open; read it to its end or drop it first, or use `fetch_all`",
            ));
        }
        state.is_streaming = access == Access::Stream;
        Ok(state.is_streaming.then(|| Streaming(self)))
    }

    /// After any error, PostgreSQL refuses each further statement of the transaction.
    pub(super) fn explain_aborted<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|error| match error.is_caused_by(Cause::Aborted) {
            true => self.ended("an earlier error has aborted the transaction (SQLSTATE 25P02); to go on after an error, make that call in a nested transaction"),
            false => error,
        })
    }

    /// If a conflict ended it, the error is of that kind, so that the transaction is tried again.
    fn ended(&self, summary: &str) -> Error {
        Error::found(
            self.state().conflict.map_or(Cause::OTHER, Cause::Refused),
            summary,
        )
    }

    pub(super) async fn commit(&self) -> Result<()> {
        let committed = self.try_to_commit().await;
        if !committed.as_ref().is_err_and(Error::is_unanswered) && committed.is_err() {
            // The commit's error is the one that matters. If this fails too, the connection is closed.
            let _ = self.roll_back().await;
        }
        committed
    }

    async fn try_to_commit(&self) -> Result<()> {
        let mut entered = self.enter(Access::Read).await?;
        #[cfg(feature = "cache")]
        self.writes.set_may_still_commit(true);
        let committed = entered.lease.link()?.commit().await;
        #[cfg(feature = "cache")]
        self.writes
            .set_may_still_commit(crate::cache::send::is_in_doubt(&committed));
        self.explain_aborted(committed)?;
        entered.lease.release_clean();
        Ok(())
    }

    pub(super) async fn roll_back(&self) -> Result<()> {
        // ROLLBACK would wait for a dropped call that is still running. The lease stops that, once it is dropped itself.
        match self.lease.try_lock() {
            Ok(mut lease) => tokio::time::timeout(PATIENCE, lease.roll_back_and_release())
                .await
                .unwrap_or(Ok(())),
            Err(_) => Ok(()),
        }
    }
}
