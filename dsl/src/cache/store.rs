//! Finds, records and keeps entries.

use std::any::TypeId;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use quick_cache::sync::{Cache, DefaultLifecycle};
use quick_cache::{OptionsBuilder, Weighter};

use super::versions::{Seen, Versions};
use crate::error::Result;
use crate::execute::job::Job;
use crate::execute::sink::{Sink, Wanted};
use crate::execute::statement::Request;
use crate::plan::Contents;
use crate::plan::inspect::Survey;
use crate::types::kept_rows::KeptRows;

use crate::rewrite::Target;
use crate::types::{Cells, Sent, SqlValue};

/// Who may be served an entry.
#[derive(Debug, Clone, PartialEq, Hash)]
#[allow(dead_code, reason = "each driver makes its own kind")]
pub(crate) enum Owner {
    Scope(Arc<str>),
    /// A handle or a connection that has been given a [`fresh_number`].
    Numbered(u64),
    /// A session, as its server or its driver names it.
    Session(String),
}

/// A number that this process gives out only once.
#[allow(dead_code, reason = "not every driver needs it")]
pub(crate) fn fresh_number() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

pub(super) fn may_keep<S: Sink>(request: Request<'_>) -> bool {
    S::kept_row().is_some()
        && request.write().is_none()
        && !request
            .plan
            .has(Contents::RAW | Contents::LOCK | Contents::CLOCK)
}

#[derive(Debug, Clone, PartialEq, Hash)]
struct Key {
    owner: Owner,
    text: String,
    values: Vec<SqlValue>,
    row: TypeId,
}

/// A key that holds NaN equals nothing, so it only ever misses.
impl Eq for Key {}

#[derive(Debug)]
pub(super) struct Entry {
    pub(super) rows: KeptRows,
    seen: Seen,
    started: Instant,
}

#[derive(Debug, Clone)]
struct Bytes;

impl Weighter<Key, Arc<Entry>> for Bytes {
    fn weight(&self, key: &Key, entry: &Arc<Entry>) -> u64 {
        let values: usize = key
            .values
            .iter()
            .map(|value| size_of::<SqlValue>() + value.heap_size())
            .sum();
        (size_of::<(Key, Entry)>()
            + match &key.owner {
                Owner::Scope(name) => name.len(),
                Owner::Session(name) => name.len(),
                Owner::Numbered(_) => 0,
            }
            + key.text.len()
            + values
            + entry.rows.size()) as u64
    }
}

#[derive(Debug)]
pub(crate) struct Store {
    entries: Cache<Key, Arc<Entry>, Bytes>,
    pub(crate) versions: Arc<Versions>,
    pub(super) lifetime: Duration,
}

pub(super) enum Lookup {
    Hit(Arc<Entry>),
    Miss(Box<Ticket>),
    Uncacheable,
}

/// A read that has begun, and may be stored.
pub(super) struct Ticket {
    key: Key,
    entry: Entry,
    max_bytes: u64,
}

impl Store {
    pub(super) fn new(max_bytes: u64) -> Self {
        let expected_entries = (max_bytes / 4096).clamp(16, 1 << 16) as usize;
        // With one shard, an entry can be as large as the cache.
        let options = OptionsBuilder::new()
            .shards(1)
            .estimated_items_capacity(expected_entries)
            .weight_capacity(max_bytes)
            .build();
        let entries = match options {
            Ok(options) => Cache::with_options(
                options,
                Bytes,
                Default::default(),
                DefaultLifecycle::default(),
            ),
            Err(_) => Cache::with_weighter(expected_entries, max_bytes, Bytes),
        };
        Self {
            entries,
            versions: Arc::default(),
            lifetime: Duration::from_secs(60),
        }
    }

    pub(super) fn lookup<S: Sink>(
        &self,
        owner: Owner,
        request: Request<'_>,
        target: Target,
    ) -> Result<Lookup> {
        let Some(row) = S::kept_row() else {
            return Ok(Lookup::Uncacheable);
        };
        let job = Job::new(request, target)?;
        let call = job.only_call()?;
        let values = call
            .values(target)
            .map(|value| value.map(Sent::into_owned))
            .collect::<Result<_>>()?;
        let key = Key {
            owner,
            text: call.rendered.text.clone(),
            values,
            row,
        };
        if let Some(entry) = self.entries.get(&key) {
            if self.versions.still_hold(&entry.seen) && entry.started.elapsed() < self.lifetime {
                return Ok(Lookup::Hit(entry));
            }
            self.entries.remove(&key);
        }
        Ok(self
            .versions
            .observe(&Survey::of(request.plan).tables)
            .map_or(Lookup::Uncacheable, |seen| {
                Lookup::Miss(Box::new(Ticket {
                    key,
                    entry: Entry {
                        rows: KeptRows::default(),
                        seen,
                        started: Instant::now(),
                    },
                    max_bytes: self.entries.capacity(),
                }))
            }))
    }

    pub(super) fn keep(&self, Ticket { key, mut entry, .. }: Ticket) {
        if self.versions.still_hold(&entry.seen) {
            entry.rows.shrink();
            self.entries.insert(key, Arc::new(entry));
        }
    }
}

/// Passes rows on, and records them until they outgrow the cache.
pub(crate) struct Recorder<'a, S> {
    pub(super) sink: &'a mut S,
    pub(super) ticket: Option<Ticket>,
}

impl<S: Sink> Sink for Recorder<'_, S> {
    const WANTED: Wanted = S::WANTED;

    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        self.ticket
            .iter_mut()
            .for_each(|ticket| ticket.entry.rows.push(cells));
        self.ticket
            .take_if(|ticket| ticket.entry.rows.size() as u64 > ticket.max_bytes);
        self.sink.row(cells)
    }
}
