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
    writing: Vec<Writing>,
}

/// The body of `send` or of `send_batch` for a [`Through`](super::Through), given its session. The connection behind it may be another
/// cache. The queries of a batch always go to the database, since they must see its writes.
macro_rules! through {
    ($kind:ident, $cache:ident, $session:expr, $request:ident, $sink:ident) => {{
        let entered = $crate::cache::send::Passage::enter($cache.store, $cache.scope.as_ref(), $session, $request, $sink);
        let Some(mut passage) = through!($kind entered)? else { return Ok(0) };
        let outcome = finish!($kind $cache.conn.send($request, &mut passage.recorder));
        passage.finish(outcome)
    }};
    ($kind:ident, $cache:ident, $session:expr, $parts:ident) => {{
        let requests: Vec<_> = $parts.iter().map(|part| part.request).collect();
        let begun = $crate::cache::send::begin_writes($cache.store, $session, &requests);
        let writing = through!($kind begun)?;
        let outcome = finish!($kind $cache.conn.send_batch($parts));
        $crate::cache::send::end_writes(writing, &outcome);
        outcome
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
        let (mut ticket, mut writing) = (None, Vec::new());
        if S::WANTED != Wanted::Plan && Changed::by(request.plan).is_some() {
            writing = begin_writes(store, session, &[request]).await?;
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
        end_writes(self.writing, &outcome);
        if let (Some(ticket), Ok(_)) = (self.recorder.ticket, &outcome) {
            self.store.keep(ticket);
        }
        outcome
    }
}

/// Keeps the tables that these statements change out of the cache.
pub(crate) async fn begin_writes(
    store: &Store,
    mut session: impl Session,
    requests: &[Request<'_>],
) -> Result<Vec<Writing>> {
    let changes = || {
        requests
            .iter()
            .filter_map(|request| Some((request, Changed::by(request.plan)?)))
    };
    let is_sent = changes().any(|(request, _)| !request.write().is_some_and(Write::is_empty));
    if is_sent && (session.is_known_in_transaction().await? || session.is_in_transaction().await?) {
        return Err(Error::invalid(
            "the cache cannot see when this transaction ends; hand it to `Cache::transaction` and write through that",
        ));
    }
    let begin = |(request, changed): (&Request<'_>, Changed)| {
        let mut writing = store.versions.begin_write(changed);
        // It stays set if the call is dropped while the server works.
        writing.may_still_commit = request.plan.may_write();
        writing
    };
    Ok(changes().map(begin).collect())
}

pub(crate) fn end_writes<T>(mut writes: Vec<Writing>, outcome: &Result<T>) {
    for writing in &mut writes {
        writing.may_still_commit &= is_in_doubt(outcome);
    }
}

/// Whether a write got no answer, so that the server may still carry it out.
pub(crate) fn is_in_doubt<T>(outcome: &Result<T>) -> bool {
    outcome.as_ref().is_err_and(Error::is_unanswered)
}
