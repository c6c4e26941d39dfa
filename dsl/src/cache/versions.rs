//! Counts each table's writes. An entry is good only while its tables' counts are those that it saw.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::schema::TableDef;

#[derive(Debug, Default)]
struct State {
    version: u64,
    writers: usize,
    /// A write was abandoned, and the server may still carry it out at any time.
    in_doubt: bool,
}

/// By lower-case name alone, since two structs may spell one table's case or schema differently.
#[derive(Debug, Default)]
pub(super) struct Versions(Mutex<HashMap<String, State>>);

pub(super) type Seen = Vec<(String, u64)>;

fn key(table: &TableDef) -> String {
    table.name.to_lowercase()
}

impl Versions {
    fn lock(&self) -> MutexGuard<'_, HashMap<String, State>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` while one of the tables is being written.
    pub(super) fn observe(&self, tables: &[&TableDef]) -> Option<Seen> {
        let mut states = self.lock();
        let observe = |table: &&TableDef| {
            let state = states.entry(key(table)).or_default();
            (state.writers == 0 && !state.in_doubt).then(|| (key(table), state.version))
        };
        tables.iter().map(observe).collect()
    }

    pub(super) fn still_hold(&self, seen: &Seen) -> bool {
        let states = self.lock();
        seen.iter().all(|(table, version)| {
            states
                .get(table)
                .is_some_and(|state| state.version == *version)
        })
    }

    fn change(&self, table: &TableDef, change: impl FnOnce(&mut State)) {
        let mut states = self.lock();
        let state = states.entry(key(table)).or_default();
        state.version += 1;
        change(state);
    }

    pub(super) fn invalidate(&self, table: &TableDef) {
        self.change(table, |state| state.in_doubt = false);
    }

    pub(super) fn begin_write(&self, table: &'static TableDef) -> Writing<'_> {
        self.change(table, |state| state.writers += 1);
        Writing {
            versions: self,
            table,
            may_still_commit: false,
        }
    }
}

/// Keeps a table out of the cache until it is dropped.
#[derive(Debug)]
pub(super) struct Writing<'a> {
    versions: &'a Versions,
    pub(super) table: &'static TableDef,
    /// Set while the answer to a commit is awaited. Dropped then, it leaves the table out until `invalidate`.
    pub(super) may_still_commit: bool,
}

impl Drop for Writing<'_> {
    fn drop(&mut self) {
        self.versions.change(self.table, |state| {
            state.writers -= 1;
            state.in_doubt |= self.may_still_commit;
        });
    }
}
