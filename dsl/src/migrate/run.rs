//! Takes the lock, and runs migrations forward or back.
//!
//! The work goes in turns. Each turn takes the lock if it does not have it, reads the history anew, and runs one migration, or as
//! much of it as one transaction can hold. So a turn can be tried again, and any number of runners can take turns.

use std::time::{Duration, Instant};

use super::diff::Answers;
use super::drift;
use super::file::{Entry, Migration};
use super::history::{History, Progress, Record};
use super::session::Session;
use super::undo;
use crate::database::{Database, Executor};
use crate::dialect_name::Dialect;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::query::table::Table;
use crate::schema::change::plan::{Action, Locking};
use crate::schema::change::state::Schema;
use crate::schema::change::step::Step;
use crate::words::words;

/// Takes a line of progress.
pub(crate) type Report<'a> = &'a (dyn Fn(&str) + Sync);

/// How often a step tries for its table's lock. With the pauses, that takes about five minutes.
const MOST_TRIES: u32 = 60;

enum Goal<'a> {
    Apply,
    /// The name is that of the migration, once the first turn has chosen it.
    Undo(&'a Answers, Option<String>),
    /// Record the first so many without running them.
    Baseline(usize),
}

/// What is left of one migration.
pub(super) struct Work {
    pub(super) record: Record,
    /// As it is now.
    pub(super) schema: Schema,
    pub(super) moves: Vec<Move>,
    /// What its row says in the end. `None` deletes it.
    pub(super) end: Option<Progress>,
}

/// One step, and what the migration's row says after it.
pub(super) struct Move {
    pub(super) entry: Entry,
    pub(super) then: Option<Progress>,
}

/// Gives the names of the migrations that this call has finished.
pub(crate) async fn apply(
    db: &Database,
    history: &History,
    report: Report<'_>,
) -> Result<Vec<String>> {
    // If this fails, most likely there is no history table yet. Any other error comes again below.
    let records = db.fetch_all(&Record::query()).await.unwrap_or_default();
    if history.pending(&records).is_empty() && !records.is_empty() {
        return history.agrees_with(&records).map(|()| Vec::new());
    }
    Runner::new(db, history, Goal::Apply, report).finish().await
}

/// Gives the name of the migration, if there was one.
pub(crate) async fn undo(
    db: &Database,
    history: &History,
    answers: &Answers,
    report: Report<'_>,
) -> Result<Option<String>> {
    Ok(Runner::new(db, history, Goal::Undo(answers, None), report)
        .finish()
        .await?
        .pop())
}

pub(crate) async fn baseline(
    db: &Database,
    history: &History,
    count: usize,
    report: Report<'_>,
) -> Result<Vec<String>> {
    Runner::new(db, history, Goal::Baseline(count), report)
        .finish()
        .await
}

pub(super) struct Runner<'a> {
    db: &'a Database,
    history: &'a History,
    goal: Goal<'a>,
    pub(super) report: Report<'a>,
    finished: Vec<String>,
    /// On SQLite, whether the session has foreign keys off.
    has_keys_off: Option<bool>,
    /// On MariaDB and MySQL, whether the session has the lock.
    has_lock: bool,
    /// The user's own SQL has run, and may have left anything in the session. The next turn takes a new one.
    pub(super) is_session_spoilt: bool,
}

impl<'a> Runner<'a> {
    fn new(db: &'a Database, history: &'a History, goal: Goal<'a>, report: Report<'a>) -> Self {
        Self {
            db,
            history,
            goal,
            report,
            finished: Vec::new(),
            has_keys_off: None,
            has_lock: false,
            is_session_spoilt: false,
        }
    }

    async fn finish(mut self) -> Result<Vec<String>> {
        let (mut kept, mut tries) = (None, 0);
        let outcome = loop {
            let mut session = match self.lock(kept.take()).await {
                Ok(session) => session,
                Err(error) => break Err(error),
            };
            let turn = self.turn(&mut session).await;
            // Nothing is open after a turn that has committed, and then this does nothing.
            let is_usable = session.conn.roll_back().await.is_ok();
            match turn {
                Ok(true) => {
                    session.conn.release();
                    break Ok(std::mem::take(&mut self.finished));
                }
                Ok(false) => tries = 0,
                Err(error) if is_busy(&error) && is_usable && tries < MOST_TRIES => {
                    (self.report)("a table is locked by another session; trying again");
                    tries += 1;
                    tokio::time::sleep(Duration::from_millis(250) * tries.min(20)).await;
                }
                Err(error) => break Err(error),
            }
            kept = (!std::mem::take(&mut self.is_session_spoilt)).then_some(session);
        };
        self.db.forget_statements();
        outcome
    }

    /// Waits for other runners. Meanwhile it holds no connection, since one of them may need it.
    async fn lock(&mut self, mut kept: Option<Session>) -> Result<Session> {
        let (start, mut has_said) = (Instant::now(), false);
        loop {
            let session = match kept.take() {
                Some(session) => Ok(session),
                None => {
                    (self.has_keys_off, self.has_lock) = (None, false);
                    Session::open(self.db, true).await
                }
            };
            let busy = match session {
                Ok(mut session) => match self.try_lock(&mut session).await {
                    Ok(()) => return Ok(session),
                    Err(error) => error,
                },
                Err(error) => error,
            };
            let longest_wait = self.db.engine().await?.ddl()?.tables.changes.longest_wait;
            if !is_busy(&busy) || start.elapsed() > longest_wait {
                return Err(busy);
            }
            if !std::mem::replace(&mut has_said, true) {
                (self.report)("waiting for another runner");
            }
            tokio::time::sleep(
                (start.elapsed() / 8).clamp(Duration::from_millis(20), Duration::from_secs(1)),
            )
            .await;
        }
    }

    async fn try_lock(&mut self, session: &mut Session) -> Result<()> {
        match session.ddl.tables.changes.locking {
            Locking::Transaction { begin, .. } => session.run(begin).await,
            Locking::Session { .. } if self.has_lock => Ok(()),
            Locking::Session { settings, lock, .. } => {
                session.conn.close_afterwards()?;
                session.run(settings).await?;
                self.has_lock = session.number(lock).await? == 1;
                self.has_lock.then_some(()).ok_or_else(|| {
                    Error::found(
                        Cause::Refused(ErrorKind::Busy),
                        "another runner has the lock",
                    )
                })
            }
        }
    }

    /// It is true once the goal is reached.
    async fn turn(&mut self, session: &mut Session) -> Result<bool> {
        let found = session.records().await?;
        let records = found.as_deref().unwrap_or_default();
        self.history.agrees_with(records)?;
        if let Some((record, migration)) = records
            .iter()
            .filter(|record| record.journal.is_some())
            .find_map(|record| Some((record, self.history.get(&record.name)?)))
        {
            let progress = self
                .resume(session, record, migration)
                .await
                .map_err(|error| error.in_migration(&record.name))?;
            match (&mut self.goal, progress) {
                (Goal::Apply, Some(progress)) if progress.is_complete => {
                    self.finished.push(record.name.clone())
                }
                // That has ended an earlier `undo`, and this one must not go on to the migration before.
                (Goal::Undo(_, chosen), None) => *chosen = Some(record.name.clone()),
                _ => {}
            }
            return Ok(false);
        }
        let work = match &mut self.goal {
            Goal::Apply => self
                .history
                .pending(records)
                .first()
                .map(|migration| forward(self.history, migration, records))
                .transpose()?,
            Goal::Undo(answers, chosen) => {
                undo::work(session, self.history, records, answers, chosen).await?
            }
            Goal::Baseline(count) => {
                let count = *count;
                return self
                    .adopt(session, found.as_deref(), count)
                    .await
                    .map(|()| true);
            }
        };
        let Some(work) = work else {
            if let Goal::Undo(_, chosen) = &mut self.goal {
                self.finished = Vec::from_iter(chosen.take());
            }
            return Ok(true);
        };
        session.conn.close_afterwards()?;
        if !self.set_foreign_keys(session, &work).await? {
            return Ok(false);
        }
        self.is_session_spoilt = work
            .moves
            .iter()
            .any(|next| matches!(next.entry.step, Step::Sql { .. }));
        if found.is_none() {
            session.create_history().await?;
        }
        let name = work.record.name.clone();
        let is_whole = match session.ddl.tables.changes.locking {
            Locking::Transaction { .. } => self.in_transaction(session, work).await,
            Locking::Session { .. } => self.with_journal(session, work).await.map(|()| true),
        };
        if is_whole.map_err(|error| error.in_migration(&name))? {
            self.finished.push(name);
        }
        Ok(false)
    }

    /// It is false if that has ended the turn's transaction.
    async fn set_foreign_keys(&mut self, session: &mut Session, work: &Work) -> Result<bool> {
        let Locking::Transaction {
            foreign_keys: Some([on, off, _]),
            ..
        } = session.ddl.tables.changes.locking
        else {
            return Ok(true);
        };
        // The user's own rebuild drops a table too, and its pragma would do nothing inside our transaction.
        let may_rebuild = work.moves.iter().any(|next| match &next.entry.step {
            Step::Sql { sql, .. } => {
                let words: Vec<_> = words(sql.for_engine(Dialect::Sqlite), Dialect::Sqlite).collect();
                words.windows(2).any(|pair| matches!(pair, [first, second] if (first.is("DROP") && second.is("TABLE")) || second.is("foreign_keys")))
            }
            step => !matches!(step, Step::CreateTable { .. }),
        });
        if self.has_keys_off == Some(may_rebuild) {
            return Ok(true);
        }
        session.conn.roll_back().await?;
        session.run(if may_rebuild { off } else { on }).await?;
        self.has_keys_off = Some(may_rebuild);
        Ok(false)
    }

    /// Runs as many steps as one transaction can hold, and says whether those were all.
    async fn in_transaction(&mut self, session: &mut Session, mut work: Work) -> Result<bool> {
        let Locking::Transaction {
            stand_by,
            foreign_keys,
            ..
        } = session.ddl.tables.changes.locking
        else {
            return Err(Error::malformed());
        };
        // With foreign keys off, only a count shows what a write has broken. Rows that were orphans before are not our fault.
        let writes_values = |next: &Move| {
            matches!(
                next.entry.step,
                Step::Sql { .. } | Step::SetLabels { .. } | Step::AlterColumn { fill: Some(_), .. }
            )
        };
        let mut orphans = None;
        if let Some([.., query]) = foreign_keys
            .filter(|_| self.has_keys_off == Some(true) && work.moves.iter().any(writes_values))
        {
            orphans = Some((query, session.number(query).await?));
        }
        let (mut progress, mut done) = (work.end.clone(), 0);
        for Move { entry, then } in &work.moves {
            let before = work.schema.clone();
            work.schema.replay(entry)?;
            let actions = session
                .plan(entry, [&before, &work.schema], &|_| false)
                .await
                .map_err(|error| error.in_step(entry))?;
            let is_online = actions
                .iter()
                .any(|action| matches!(action, Action::Online(_)));
            if is_online && done > 0 {
                break;
            }
            (self.report)(&format!("{}: {}", work.record.name, entry.step));
            let mut second = None;
            if is_online {
                session.run(stand_by).await?;
                second = Some(
                    Session::open(self.db, true)
                        .await
                        .map_err(|error| error.in_step(entry))?,
                );
            }
            for action in &actions {
                second
                    .as_mut()
                    .unwrap_or(session)
                    .perform(action)
                    .await
                    .map_err(|error| error.in_step(entry))?;
            }
            second.into_iter().for_each(|second| second.conn.release());
            (progress, done) = (then.clone(), done + 1);
            if is_online || actions.contains(&Action::Commit) {
                break;
            }
        }
        if let Some((query, before)) = orphans
            && let added @ 1.. = session.number(query).await? - before
        {
            return Err(Error::unsound(format!(
                "it would leave {added} more rows that refer to no row; in a migration that changes tables, ON DELETE does not act on SQLite"
            )));
        }
        session
            .save(
                &work.record.name,
                progress.map(|progress| work.record.at(progress)),
            )
            .await?;
        session.conn.commit().await?;
        Ok(done == work.moves.len())
    }

    async fn adopt(
        &mut self,
        session: &mut Session,
        records: Option<&[Record]>,
        count: usize,
    ) -> Result<()> {
        if let Some([first, ..]) = records {
            return Err(Error::unsound(format!(
                "the database has a history already, which starts with `{}`",
                first.name
            )));
        }
        let mut adopted = Vec::new();
        for migration in self.history.migrations.iter().take(count) {
            adopted.push(
                migration
                    .record(&adopted)
                    .at(migration.after(migration.entries.len())),
            );
        }
        let differences = drift::find(session, self.history, &adopted).await?;
        if !differences.is_empty() {
            return Err(Error::unsound(format!(
                "the database differs from the migrations, so nothing was recorded:\n  {}",
                differences.join("\n  ")
            )));
        }
        if records.is_none() {
            session.create_history().await?;
        }
        if self.has_lock {
            session.run("START TRANSACTION").await?;
        }
        for record in adopted {
            self.finished.push(record.name.clone());
            session.save(&record.name.clone(), Some(record)).await?;
        }
        session.conn.commit().await
    }
}

fn forward(history: &History, migration: &Migration, records: &[Record]) -> Result<Work> {
    // A step that makes no sense is an error before anything runs.
    history.schema_after(records, true)?;
    let record = migration.record(records);
    let left = migration.entries.iter().zip(1..).skip(record.steps_done());
    Ok(Work {
        schema: history.schema_after(records, false)?,
        moves: left
            .map(|(entry, done)| Move {
                entry: entry.clone(),
                then: Some(migration.after(done)),
            })
            .collect(),
        end: Some(migration.after(migration.entries.len())),
        record,
    })
}

fn is_busy(error: &Error) -> bool {
    match error {
        Error::Migration { source, .. } => source.as_deref().is_some_and(is_busy),
        other => other.is_retryable(),
    }
}
