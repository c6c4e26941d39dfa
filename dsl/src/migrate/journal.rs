//! Runs steps on MariaDB and MySQL, where DDL commits, so that a run that fails or is killed can go on where it stopped.
//!
//! A step's statements are written into its migration's row before the first of them runs. Writes of rows that follow one another commit together,
//! and with the note that they have run. Before DDL we note a fingerprint of the definitions. If the run dies, the server may still finish that
//! statement, and keeps the lock until then. So the next runner can tell by the fingerprint whether it did.

use serde::{Deserialize, Serialize};

use super::file::Migration;
use super::history::{Progress, Record};
use super::own_sql;
use super::run::{Move, Runner, Work};
use super::session::Session;
use crate::error::{Error, Result};
use crate::schema::change::plan::{Action, Locking};
use crate::schema::change::step::{Step, TableName};

/// Every later release must still read it.
#[derive(Clone, Serialize, Deserialize)]
struct Journal {
    statements: Vec<String>,
    /// How many of them have run.
    done: usize,
    /// The fingerprint before the next one, if that may have been sent.
    before: Option<String>,
    /// The one table that they change, if there is one.
    table: Option<TableName>,
    /// The statement that takes back the first, if a later one fails.
    on_failure: Option<String>,
    /// What the row says after the step.
    then: Option<Progress>,
}

impl Runner<'_> {
    pub(super) async fn with_journal(
        &mut self,
        session: &mut Session,
        mut work: Work,
    ) -> Result<()> {
        if work.moves.is_empty() {
            return session
                .save(&work.record.name, work.end.map(|end| work.record.at(end)))
                .await;
        }
        for Move { entry, then } in work.moves {
            let before = work.schema.clone();
            work.schema.replay(&entry)?;
            (self.report)(&format!("{}: {}", work.record.name, entry.step));
            let step = async {
                let (mut statements, mut on_failure) = (Vec::new(), None);
                if let Locking::Session { settings, .. } = session.ddl.tables.changes.locking
                    && self.is_session_spoilt
                    && entry.step.table().is_some()
                {
                    session.run(settings).await?;
                }
                for action in session
                    .plan(&entry, [&before, &work.schema], &|_| false)
                    .await?
                {
                    match action {
                        Action::Run(sql) => statements.push(sql),
                        Action::OnFailure(sql) => on_failure = Some(sql),
                        test => session.perform(&test).await?,
                    }
                }
                let table = entry
                    .step
                    .table()
                    .filter(|_| before.changed_by(&entry.step).len() < 2)
                    .cloned();
                Journal {
                    statements,
                    done: 0,
                    before: None,
                    table,
                    on_failure,
                    then: then.clone(),
                }
                .finish(session, &work.record)
                .await
            };
            step.await.map_err(|error| error.in_step(&entry))?;
            work.record = then.map_or(work.record.clone(), |progress| work.record.at(progress));
        }
        Ok(())
    }

    /// Finishes the step that an earlier run has begun, and gives what its row says afterwards, if it still has one.
    pub(super) async fn resume(
        &mut self,
        session: &mut Session,
        record: &Record,
        migration: &Migration,
    ) -> Result<Option<Progress>> {
        let mut journal: Journal =
            serde_json::from_str(record.journal.as_deref().unwrap_or_default())
                .map_err(|error| Error::unsound(format!("its journal cannot be read: {error}")))?;
        if let Some(before) = journal.before.take()
            && before != journal.fingerprint(session).await?
        {
            journal.done += 1;
        }
        let (record, done) = (
            Record {
                journal: None,
                ..record.clone()
            },
            record.steps_done(),
        );
        if journal.done == 0 && !journal.statements.is_empty() {
            let progress = Progress {
                checksums: record.checksums.clone(),
                is_complete: false,
            };
            return journal
                .abandon(session, &record)
                .await
                .map(|()| (done > 0).then_some(progress));
        }
        let is_forward = journal
            .then
            .as_ref()
            .is_some_and(|then| then.checksums.len() > record.checksums.len());
        let entry = migration.entries.get(if is_forward {
            done
        } else {
            done.saturating_sub(1)
        });
        let entry = entry
            .ok_or_else(|| Error::unsound("a step was removed after it had begun; put it back"))?;
        let now = migration.after(done + 1);
        if is_forward
            && journal
                .then
                .as_ref()
                .is_some_and(|then| then.checksums != now.checksums)
        {
            // The statement that failed may have been corrected, and so may any after it.
            let Step::Sql { sql, .. } = &entry.step else {
                return Err(
                    Error::unsound("it was edited after it had begun; put it back").in_step(entry),
                );
            };
            let statements =
                own_sql::statements(sql.for_engine(session.ddl.dialect), session.ddl.dialect)?;
            if statements.get(..journal.done) != journal.statements.get(..journal.done) {
                return Err(Error::unsound(format!(
                    "its first {} statements have run, and were edited since; put them back",
                    journal.done
                ))
                .in_step(entry));
            }
            journal.statements = statements;
        }
        if let Step::Sql { .. } = entry.step {
            self.is_session_spoilt = true;
            let (done, rest) = journal
                .statements
                .split_at_checked(journal.done)
                .unwrap_or_default();
            for sql in own_sql::settings_to_restore(done, rest, session.ddl.dialect)
                .map_err(|error| error.in_step(entry))?
            {
                session.run(sql).await?;
            }
        }
        journal.then = if is_forward { Some(now) } else { journal.then };
        (self.report)(&format!(
            "{}: go on with the step on line {}",
            record.name, entry.line
        ));
        let then = journal.then.clone();
        journal
            .finish(session, &record)
            .await
            .map_err(|error| error.in_step(entry))?;
        Ok(then)
    }
}

impl Journal {
    async fn fingerprint(&self, session: &mut Session) -> Result<String> {
        let (ddl, table) = (session.ddl, self.table.as_ref());
        let Locking::Session { fingerprint, .. } = ddl.tables.changes.locking else {
            return Err(Error::malformed());
        };
        let text = session
            .ask(|answers| fingerprint(answers, ddl, table))
            .await?;
        Ok(format!(
            "{} {:08x}",
            text.len(),
            crc32fast::hash(text.as_bytes())
        ))
    }

    async fn save(&self, session: &mut Session, record: &Record) -> Result<()> {
        let journal = Some(serde_json::to_string(self).map_err(|_| Error::malformed())?);
        session
            .save(
                &record.name,
                Some(Record {
                    journal,
                    is_complete: false,
                    ..record.clone()
                }),
            )
            .await
    }

    /// Nothing of the step has run, so it is planned and tested anew next time, and may be edited.
    async fn abandon(&self, session: &mut Session, record: &Record) -> Result<()> {
        session
            .save(
                &record.name,
                (record.steps_done() > 0).then(|| record.clone()),
            )
            .await
    }

    async fn finish(mut self, session: &mut Session, record: &Record) -> Result<()> {
        let error = match self.run(session, record).await {
            Ok(()) => {
                return session
                    .save(&record.name, self.then.map(|then| record.at(then)))
                    .await;
            }
            Err(error) if error.is_unanswered() => return Err(error),
            Err(error) => error,
        };
        session.conn.roll_back().await?;
        self.before = None;
        match self.on_failure.take().filter(|_| !error.is_retryable()) {
            _ if self.done == 0 => self.abandon(session, record).await?,
            Some(sql) => {
                // From here on, the journal is that of a step which leaves the row as it was.
                self.statements.truncate(self.done);
                self.statements.push(sql);
                self.then = (record.steps_done() > 0).then(|| Progress {
                    checksums: record.checksums.clone(),
                    is_complete: record.is_complete,
                });
                Box::pin(self.finish(session, record)).await?;
            }
            None => self.save(session, record).await?,
        }
        Err(error)
    }

    async fn run(&mut self, session: &mut Session, record: &Record) -> Result<()> {
        let dialect = session.ddl.dialect;
        while let Some(sql) = self.statements.get(self.done).cloned() {
            let rest = self.statements.iter().skip(self.done);
            let writes: Vec<_> = rest
                .take_while(|sql| own_sql::is_transactional(sql, dialect))
                .collect();
            if writes.is_empty() {
                self.before = Some(self.fingerprint(session).await?);
                self.save(session, record).await?;
                session.run(&sql).await?;
                (self.before, self.done) = (None, self.done + 1);
                continue;
            }
            let after = Self {
                done: self.done + writes.len(),
                ..self.clone()
            };
            session.run("START TRANSACTION").await?;
            for sql in writes {
                session.run(sql).await?;
            }
            after.save(session, record).await?;
            session.conn.commit().await?;
            *self = after;
        }
        Ok(())
    }
}
