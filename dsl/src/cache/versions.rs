//! Counts each table's writes. An entry is good only while its tables' counts are those that it saw.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::plan::Contents;
use crate::plan::write::Plan;
use crate::schema::TableDef;
use crate::schema::constraint::{Constraint, OnDelete};

#[derive(Debug, Default)]
struct State {
    version: u64,
    writers: usize,
    /// A write was abandoned, and the server may still carry it out at any time.
    in_doubt: bool,
}

/// By lower-case name alone, since two structs may spell one table's case or schema differently.
#[derive(Debug, Default)]
pub(crate) struct Versions(Mutex<HashMap<String, State>>);

pub(super) type Seen = Vec<(String, u64)>;

/// What a statement may change.
#[derive(Debug, Clone, Copy)]
pub(super) enum Changed {
    Table(&'static TableDef),
    /// It holds the user's own SQL.
    Anything,
}

impl Changed {
    pub(super) fn by(plan: Plan<'_>) -> Option<Self> {
        match plan {
            _ if plan.has(Contents::OWN_SQL) => Some(Self::Anything),
            Plan::Write(write) => Some(Self::Table(write.table)),
            Plan::Query(_) | Plan::Expr(_) => None,
        }
    }

    /// No table has an empty name.
    pub(super) fn key(self) -> String {
        match self {
            Self::Table(table) => table.name.to_lowercase(),
            Self::Anything => String::new(),
        }
    }
}

/// Every change that can alter these tables' rows. A delete reaches a table through each reference that cascades or sets NULL.
fn changes_to(tables: &[&'static TableDef]) -> Vec<Changed> {
    let (mut found, mut pending) = (Vec::new(), tables.to_vec());
    while let Some(table) = pending.pop() {
        if found.contains(&table) {
            continue;
        }
        found.push(table);
        pending.extend(
            table
                .constraints
                .iter()
                .filter_map(|constraint| match constraint {
                    Constraint::Reference {
                        parent,
                        on_delete: Some(OnDelete::Cascade | OnDelete::SetNull),
                        ..
                    } => Some(parent.0()),
                    _ => None,
                }),
        );
    }
    found
        .into_iter()
        .map(Changed::Table)
        .chain([Changed::Anything])
        .collect()
}

impl Versions {
    fn lock(&self) -> MutexGuard<'_, HashMap<String, State>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` while one of the tables is being written.
    pub(super) fn observe(&self, tables: &[&'static TableDef]) -> Option<Seen> {
        let changes = changes_to(tables);
        let mut states = self.lock();
        let observe = |changed: Changed| {
            let state = states.entry(changed.key()).or_default();
            (state.writers == 0 && !state.in_doubt).then(|| (changed.key(), state.version))
        };
        changes.into_iter().map(observe).collect()
    }

    pub(super) fn still_hold(&self, seen: &Seen) -> bool {
        let states = self.lock();
        seen.iter().all(|(table, version)| {
            states
                .get(table)
                .is_some_and(|state| state.version == *version)
        })
    }

    fn change(&self, changed: Changed, change: impl FnOnce(&mut State)) {
        let mut states = self.lock();
        let state = states.entry(changed.key()).or_default();
        state.version += 1;
        change(state);
    }

    pub(super) fn invalidate(&self, table: &'static TableDef) {
        self.change(Changed::Table(table), |state| state.in_doubt = false);
        if let Some(anything) = self.lock().get_mut(&Changed::Anything.key()) {
            anything.in_doubt = false;
        }
    }

    pub(super) fn begin_write(self: &Arc<Self>, changed: Changed) -> Writing {
        self.change(changed, |state| state.writers += 1);
        Writing {
            versions: self.clone(),
            changed,
            may_still_commit: false,
        }
    }
}

/// Keeps a table out of the cache until it is dropped.
#[derive(Debug)]
pub(crate) struct Writing {
    versions: Arc<Versions>,
    pub(super) changed: Changed,
    /// Set while the answer to a commit is awaited. Dropped then, it leaves the table out until `invalidate`.
    pub(super) may_still_commit: bool,
}

impl Drop for Writing {
    fn drop(&mut self) {
        self.versions.change(self.changed, |state| {
            state.writers -= 1;
            state.in_doubt |= self.may_still_commit;
        });
    }
}

/// The tables that one transaction has written. They stay out of the cache until this is dropped.
#[derive(Debug, Default)]
pub(crate) struct Writes {
    tables: Mutex<Vec<Writing>>,
    /// The caches through which it, or a savepoint in it, was begun.
    followers: Mutex<Vec<Arc<Versions>>>,
}

impl Writes {
    fn lock(&self) -> MutexGuard<'_, Vec<Writing>> {
        self.tables.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn followers(&self) -> MutexGuard<'_, Vec<Arc<Versions>>> {
        self.followers
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn follow(&self, versions: &Arc<Versions>) {
        let mut followers = self.followers();
        if !followers.iter().any(|known| Arc::ptr_eq(known, versions)) {
            followers.push(versions.clone());
        }
    }

    pub(crate) fn note_for_followers(&self, plan: Plan<'_>) {
        self.followers()
            .iter()
            .for_each(|versions| self.note(versions, plan));
    }

    pub(crate) fn note(&self, versions: &Arc<Versions>, plan: Plan<'_>) {
        let mut writes = self.lock();
        if let Some(changed) = Changed::by(plan)
            && !writes.iter().any(|writing| {
                Arc::ptr_eq(&writing.versions, versions) && writing.changed.key() == changed.key()
            })
        {
            writes.push(versions.begin_write(changed));
        }
    }

    /// See [`Writing::may_still_commit`].
    pub(crate) fn set_may_still_commit(&self, may: bool) {
        self.lock()
            .iter_mut()
            .for_each(|writing| writing.may_still_commit = may);
    }
}
