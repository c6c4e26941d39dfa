//! Sends a statement through the cache, for every driver: a read may be answered or stored, and a write evicts.

use std::sync::Arc;

use super::store::{self, Lookup, Owner, Recorder, Store};
use super::versions::{Changed, Writing};
use crate::error::{Error, Result};
use crate::execute::sink::{Sink, Wanted};
use crate::execute::statement::Request;
use crate::plan::write::Write;
use crate::rewrite::Target;

/// What the cache must know of the session behind it.
pub(crate) trait Session {
    fn renders_for(&self) -> Target;

    /// Whether a transaction is known to be open. It calls no server to learn that none is, so that a hit costs nothing.
    async fn is_known_in_transaction(&mut self) -> Result<bool> {
        Ok(false)
    }

    /// Finds out for certain. It is asked only when the server is called anyway.
    async fn is_in_transaction(&mut self) -> Result<bool> {
        Ok(false)
    }

    /// What tells this handle or connection from every other, now and later.
    async fn identity(&mut self) -> Result<Owner>;
}

/// A statement that the cache could not answer, on its way to the database.
pub(crate) struct Passage<'a, S> {
    store: &'a Store,
    pub(crate) recorder: Recorder<'a, S>,
    writing: Option<Writing>,
}

/// The body of `send` for a [`Through`](super::Through), given its session. The connection behind it may be another cache.
macro_rules! through {
    ($kind:ident, $cache:ident, $session:expr, $request:ident, $sink:ident) => {{
        let entered = $crate::cache::send::Passage::enter($cache.store, $cache.scope.as_ref(), $session, $request, $sink);
        let Some(mut passage) = through!($kind entered)? else { return Ok(0) };
        let outcome = finish!($kind $cache.conn.send($request, &mut passage.recorder));
        passage.finish(outcome)
    }};
    (blocking $future:ident) => { $crate::execute::backend::without_waiting($future) };
    (future $future:ident) => { $future.await };
}
pub(crate) use through;

impl<'a, S: Sink> Passage<'a, S> {
    /// `None` if the cache has given the rows to `sink`.
    pub(crate) async fn enter(
        store: &'a Store,
        scope: Option<&Arc<str>>,
        mut session: impl Session,
        request: Request<'_>,
        sink: &'a mut S,
    ) -> Result<Option<Self>> {
        let (mut ticket, mut writing) = (None, None);
        if let Some(changed) = Changed::by(request.plan).filter(|_| S::WANTED != Wanted::Plan) {
            if !request.write().is_some_and(Write::is_empty)
                && (session.is_known_in_transaction().await? || session.is_in_transaction().await?)
            {
                return Err(Error::invalid(
                    "the cache cannot see when this transaction ends; hand it to `Cache::transaction` and write through that",
                ));
            }
            // It stays set if the call is dropped while the server works.
            writing
                .insert(store.versions.begin_write(changed))
                .may_still_commit = request.plan.may_write();
        } else if store::may_keep::<S>(request) && !session.is_known_in_transaction().await? {
            let owner = match scope {
                Some(scope) => Owner::Scope(scope.clone()),
                None => session.identity().await?,
            };
            match store.lookup::<S>(owner, request, session.renders_for())? {
                Lookup::Hit(entry) => {
                    return entry
                        .rows
                        .rows()
                        .try_for_each(|row| sink.row(&row))
                        .map(|()| None);
                }
                Lookup::Miss(miss) if !session.is_in_transaction().await? => ticket = Some(*miss),
                Lookup::Miss(_) | Lookup::Uncacheable => {}
            }
        }
        Ok(Some(Self {
            store,
            recorder: Recorder { sink, ticket },
            writing,
        }))
    }

    pub(crate) fn finish(self, outcome: Result<u64>) -> Result<u64> {
        if let Some(mut writing) = self.writing {
            writing.may_still_commit &= is_in_doubt(&outcome);
        }
        if let (Some(ticket), Ok(_)) = (self.recorder.ticket, &outcome) {
            self.store.keep(ticket);
        }
        outcome
    }
}

/// Whether a write got no answer, so that the server may still carry it out.
pub(crate) fn is_in_doubt<T>(outcome: &Result<T>) -> bool {
    outcome.as_ref().is_err_and(Error::is_unanswered)
}
