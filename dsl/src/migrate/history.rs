//! The migrations that a program has, beside those that a database has recorded in `dsl_migrations`.

use std::collections::BTreeMap;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::file::{self, Entry, Migration};
use crate::derives::Table;
use crate::error::{Error, Result};
use crate::schema::change::state::Schema;

/// A row of the history table. Every later release must still read it.
#[derive(Table, Debug, Clone)]
#[dsl(crate = "crate", table = "dsl_migrations")]
pub(crate) struct Record {
    #[dsl(primary_key)]
    pub(crate) name: String,
    /// The order in which they began, which is not that of the files if one was merged late.
    pub(crate) position: i64,
    /// Those of the steps that have run, with a space between.
    pub(crate) checksums: String,
    pub(crate) is_complete: bool,
    /// A program that does not know it may start.
    pub(crate) only_adds: bool,
    /// On MariaDB and MySQL, the JSON of a step that has begun and not ended.
    pub(crate) journal: Option<String>,
    /// In seconds since 1970.
    pub(crate) changed_at: i64,
}

/// How far a migration has come.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Progress {
    pub(super) checksums: String,
    pub(super) is_complete: bool,
}

#[derive(Debug)]
pub(crate) struct History {
    pub(crate) migrations: Vec<Migration>,
    places: BTreeMap<String, usize>,
}

impl Record {
    pub(crate) fn steps_done(&self) -> usize {
        self.checksums.split_whitespace().count()
    }

    pub(super) fn at(&self, progress: Progress) -> Self {
        let now = SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .unwrap_or_default();
        Self {
            checksums: progress.checksums,
            is_complete: progress.is_complete,
            journal: None,
            changed_at: now.as_secs().try_into().unwrap_or(i64::MAX),
            ..self.clone()
        }
    }
}

impl Migration {
    /// Its progress after so many steps.
    pub(super) fn after(&self, steps: usize) -> Progress {
        let done: Vec<_> = self
            .entries
            .iter()
            .take(steps)
            .map(|entry| entry.checksum.as_str())
            .collect();
        Progress {
            checksums: done.join(" "),
            is_complete: steps == self.entries.len(),
        }
    }

    /// Its row among these, or a new one with no step done.
    pub(super) fn record(&self, records: &[Record]) -> Record {
        let new = || Record {
            name: self.name.clone(),
            position: records
                .iter()
                .map(|record| record.position + 1)
                .max()
                .unwrap_or(1),
            checksums: String::new(),
            is_complete: false,
            only_adds: false,
            journal: None,
            changed_at: 0,
        };
        let found = records.iter().find(|record| record.name == self.name);
        Record {
            only_adds: self.only_adds(),
            ..found.cloned().unwrap_or_else(new)
        }
    }
}

impl Schema {
    pub(super) fn replay(&mut self, entry: &Entry) -> Result<()> {
        let can_run = if entry.is_assumed {
            Ok(())
        } else {
            self.can_run(&entry.step)
        };
        can_run
            .and_then(|()| self.apply(&entry.step))
            .map_err(|reason| Error::unsound(reason).in_step(entry))
    }
}

impl History {
    pub(crate) fn parse<'a>(files: impl Iterator<Item = (&'a str, &'a str)>) -> Result<Self> {
        let migrations = files
            .map(|(name, text)| file::parse(name, text))
            .collect::<Result<Vec<_>>>()?;
        let mut places = BTreeMap::new();
        for (at, Migration { name, .. }) in migrations.iter().enumerate() {
            if places.insert(name.clone(), at).is_some() {
                return Err(Error::unsound("`migrations/index` lists it twice").in_migration(name));
            }
        }
        Ok(Self { migrations, places })
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Migration> {
        self.migrations.get(*self.places.get(name)?)
    }

    /// Fails if a step was edited after it ran, or if the database has a newer migration that this program cannot live with.
    pub(crate) fn agrees_with(&self, records: &[Record]) -> Result<()> {
        for record in records {
            let reason = match self.get(&record.name) {
                None if record.only_adds => continue,
                None => "the database has had it, but this program does not know it, and it does more than add; use a newer program".to_owned(),
                Some(migration) => {
                    let mut sums = record.checksums.split_whitespace().map(Some).chain(std::iter::repeat(None));
                    let differs = |entry: &&Entry| sums.next().flatten().map_or(record.is_complete, |sum| sum != entry.checksum);
                    match migration.entries.iter().find(differs) {
                        Some(entry) => format!("line {}: this step was edited or added after the migration had run; put it back, and write a new migration", entry.line),
                        None if record.steps_done() > migration.entries.len() => "a step was removed after it had run; put it back".to_owned(),
                        None => continue,
                    }
                }
            };
            return Err(Error::unsound(reason).in_migration(&record.name));
        }
        Ok(())
    }

    /// The migrations that have not run to their end, in the order in which they will. One that has begun comes first.
    pub(crate) fn pending(&self, records: &[Record]) -> Vec<&Migration> {
        let states: BTreeMap<_, _> = records
            .iter()
            .map(|record| (&record.name, record.is_complete))
            .collect();
        let mut pending: Vec<_> = self
            .migrations
            .iter()
            .filter(|migration| states.get(&migration.name) != Some(&true))
            .collect();
        pending.sort_by_key(|migration| !states.contains_key(&migration.name));
        pending
    }

    /// The schema that the recorded steps have made, and `with_pending` the one that the others then will.
    pub(crate) fn schema_after(&self, records: &[Record], with_pending: bool) -> Result<Schema> {
        let mut schema = Schema::default();
        let mut replay = |migration: &Migration, from, to| {
            let mut entries = migration.entries.iter().take(to).skip(from);
            entries
                .try_for_each(|entry| schema.replay(entry))
                .map_err(|error| error.in_migration(&migration.name))
        };
        for record in records {
            self.get(&record.name).map_or(Ok(()), |migration| {
                replay(migration, 0, record.steps_done())
            })?;
        }
        for migration in self.pending(records).into_iter().filter(|_| with_pending) {
            replay(
                migration,
                migration.record(records).steps_done(),
                usize::MAX,
            )?;
        }
        Ok(schema)
    }
}
