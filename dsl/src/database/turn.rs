//! One call's use of a connection: one from the pool, or that of its transaction.

use std::sync::Arc;

use super::Transaction;
use super::engines::{Access, Link, Pooled};
use super::lease::{Lease, PATIENCE};
use super::open::Entered;
use super::pool::Pool;
use super::slow::Watch;
use crate::error::{Error, ErrorKind, Result};
use crate::plan::write::Plan;

/// Where an executor's calls go.
#[derive(Clone, Copy)]
#[allow(
    missing_debug_implementations,
    reason = "only a hidden method names it"
)]
pub enum Source<'a> {
    Pool(&'a Arc<Pool>),
    Transaction(&'a Transaction<'a>),
}

/// Dropping it unfinished is how a cancelled call is noticed.
#[allow(
    clippy::large_enum_variant,
    reason = "a box would cost each call an allocation"
)]
pub(super) enum Turn<'a> {
    Alone(Lease),
    InTransaction(Entered<'a>),
}

impl<'a> Source<'a> {
    pub(super) fn pool(self) -> &'a Pool {
        match self {
            Self::Pool(pool) => pool,
            Self::Transaction(transaction) => &transaction.open().pool,
        }
    }

    #[cfg(feature = "cache")]
    pub(super) fn note_for_caches(self, plan: Plan<'_>) {
        if let Self::Transaction(transaction) = self {
            transaction.open().writes.note_for_followers(plan);
        }
    }

    /// `plan` is the statement that the call will send, if the user built one.
    pub(super) async fn turn(self, access: Access, plan: Option<Plan<'_>>) -> Result<Turn<'a>> {
        let mut turn = match self {
            Self::Pool(pool) => Turn::Alone(pool.lease(access).await?),
            Self::Transaction(transaction) => Turn::InTransaction(transaction.enter(access).await?),
        };
        turn.link()?.watch = Watch::new(self.pool().options.slow_after, plan);
        Ok(turn)
    }
}

impl Turn<'_> {
    pub(super) fn link(&mut self) -> Result<&mut Link> {
        match self {
            Self::Alone(lease) => lease.link(),
            Self::InTransaction(entered) => entered.lease.link(),
        }
    }

    /// Passes on what a call gave in time. One that ran out of time is stopped at once, since the next call would wait for it.
    pub(super) async fn stop_if_late<T>(&mut self, in_time: Result<T>) -> Result<T> {
        if in_time.is_err() {
            let _ = tokio::time::timeout(PATIENCE, Box::pin(self.link()?.cancel())).await;
        }
        in_time
    }

    /// Ends a call that has read its whole reply.
    pub(super) async fn finish<T>(self, outcome: Result<T>) -> Result<T> {
        let mut lease = match self {
            Self::InTransaction(entered) => return entered.finish(outcome),
            Self::Alone(_)
                if outcome
                    .as_ref()
                    .is_err_and(|error| error.kind() == ErrorKind::ConnectionLost) =>
            {
                return outcome;
            }
            Self::Alone(lease) => lease,
        };
        let link = lease.link()?;
        match link.has_transaction().await {
            Ok(false) => lease.release_clean(),
            Ok(true) if outcome.is_ok() => {
                if !Box::pin(link.commit_implicit()).await? {
                    return Err(Error::invalid(
                        "this statement began a transaction, which the next call on a pool would not be part of; use `begin` or `transaction`",
                    ));
                }
                lease.release_clean();
            }
            _ => {}
        }
        outcome
    }

    /// Ends a stream at an error, which may have left rows unread.
    pub(super) fn fail<T>(self, error: Error) -> Result<T> {
        match self {
            Self::Alone(_) => Err(error),
            Self::InTransaction(entered) => entered.finish(Err(error)),
        }
    }
}
