//! Sends a statement through the cache, for every driver: a read may be answered or stored, and a write evicts.

use std::sync::Arc;

use super::store::{self, Lookup, Owner, Recorder, Store};
use super::versions::Changed;
use crate::error::{Error, Result};
use crate::execute::sink::{Sink, Wanted};
use crate::execute::statement::Request;
use crate::plan::write::Write;
use crate::rewrite::Target;

/// The connection behind a cache, which may itself be another cache.
pub(crate) trait Behind<S> {
    fn target(&mut self) -> Target;

    /// Whether a transaction is known to be open. It calls no server to learn that none is, so that a hit costs nothing.
    async fn is_known_in_transaction(&mut self) -> Result<bool>;

    /// Finds out for certain. It is asked only when the server is called anyway.
    async fn is_in_transaction(&mut self) -> Result<bool>;

    /// What tells this handle or connection from every other, now and later.
    async fn identity(&mut self) -> Result<Owner>;

    async fn send(&mut self, request: Request<'_>, sink: &mut Recorder<'_, S>) -> Result<u64>;
}

pub(crate) async fn through<S: Sink>(
    store: &Store,
    scope: Option<&Arc<str>>,
    mut conn: impl Behind<S>,
    request: Request<'_>,
    sink: &mut S,
) -> Result<u64> {
    let mut recorder = Recorder { sink, ticket: None };
    if let Some(changed) = Changed::by(request.plan).filter(|_| S::WANTED != Wanted::Plan) {
        if !request.write().is_some_and(Write::is_empty)
            && (conn.is_known_in_transaction().await? || conn.is_in_transaction().await?)
        {
            return Err(Error::invalid(
                "the cache cannot see when this transaction ends; hand it to `Cache::transaction` and write through that",
            ));
        }
        let mut writing = store.versions.begin_write(changed);
        // It stays set if this future is dropped while the server works.
        writing.may_still_commit = request.plan.may_write();
        let changed = conn.send(request, &mut recorder).await;
        writing.may_still_commit &= is_in_doubt(&changed);
        return changed;
    }
    if store::may_keep::<S>(request) && !conn.is_known_in_transaction().await? {
        let owner = match scope {
            Some(scope) => Owner::Scope(scope.clone()),
            None => conn.identity().await?,
        };
        match store.lookup::<S>(owner, request, conn.target())? {
            Lookup::Hit(entry) => return entry.rows.replay(recorder.sink).map(|()| 0),
            Lookup::Miss(ticket) if !conn.is_in_transaction().await? => {
                recorder.ticket = Some(*ticket)
            }
            Lookup::Miss(_) | Lookup::Uncacheable => {}
        }
    }
    let count = conn.send(request, &mut recorder).await?;
    if let Some(ticket) = recorder.ticket {
        store.keep(ticket);
    }
    Ok(count)
}

/// Whether a write got no answer, so that the server may still carry it out.
pub(crate) fn is_in_doubt<T>(outcome: &Result<T>) -> bool {
    outcome.as_ref().is_err_and(Error::is_unanswered)
}
