//! A connection of the runner's own: it reads and writes the history, plans a step against the live tables, and sends its SQL.

use std::collections::BTreeMap;

use super::file::Entry;
use super::history::Record;
use super::own_sql;
use crate::database::{Borrowed, Database};
use crate::dialect_name::Dialect;
use crate::error::{Error, Result};
use crate::execute::backend::AsyncBackend;
use crate::execute::job::Job;
use crate::execute::send;
use crate::execute::statement::Statement;
use crate::execute::tables::{self, Task};
use crate::query::table::Table;
use crate::schema::catalog::Answers;
use crate::schema::change::live::Live;
use crate::schema::change::plan::{Action, Planning};
use crate::schema::change::state::Schema;
use crate::schema::change::step::{Step, TableName};
use crate::schema::ddl::Ddl;

pub(super) struct Session {
    pub(super) conn: Borrowed,
    pub(super) ddl: Ddl<'static>,
}

impl Session {
    pub(super) async fn open(db: &Database, writes: bool) -> Result<Self> {
        let mut conn = db.borrow_connection(writes).await?;
        let ddl = conn.link()?.target().engine.ddl()?;
        Ok(Self { conn, ddl })
    }

    /// On a server, the statement is not prepared.
    pub(super) async fn run(&mut self, sql: &str) -> Result<()> {
        match self.ddl.dialect {
            Dialect::Sqlite => send::job(self.conn.link()?, &Job::text(sql, []), &mut ())
                .await
                .map(drop),
            _ => self.conn.link()?.command(sql).await,
        }
    }

    pub(super) async fn ask<T>(&mut self, read: impl Fn(&mut Answers) -> Result<T>) -> Result<T> {
        tables::ask(self.conn.link()?, read).await
    }

    pub(super) async fn number(&mut self, query: &str) -> Result<i64> {
        Ok(self
            .ask(|answers| answers.rows(query, &[]))
            .await?
            .pop()
            .unwrap_or_default())
    }

    async fn has_history(&mut self) -> Result<bool> {
        let exists = self.ddl.tables.catalog.exists;
        self.ask(|answers| exists(answers, None, Record::TABLE.name))
            .await
    }

    /// In the order in which they began. `None` if there is no history table.
    pub(super) async fn records(&mut self) -> Result<Option<Vec<Record>>> {
        if !self.has_history().await? {
            return Ok(None);
        }
        let (query, mut records) = (
            Record::query().order_by(|record| record.position),
            Vec::new(),
        );
        send::request(self.conn.link()?, query.request(), &mut records).await?;
        Ok(Some(records))
    }

    pub(super) async fn create_history(&mut self) -> Result<()> {
        tables::run(self.conn.link()?, Task::Create, Record::TABLE).await
    }

    /// Writes a migration's row, or without `record` deletes it.
    pub(super) async fn save(&mut self, name: &str, record: Option<Record>) -> Result<()> {
        let link = self.conn.link()?;
        match record {
            Some(record) => {
                send::request(
                    link,
                    Record::insert([record])
                        .on_conflict(|row| row.name)
                        .do_update_all()
                        .request(),
                    &mut (),
                )
                .await
            }
            None => send::request(link, Record::delete().by_key(name).request(), &mut ()).await,
        }
        .map(drop)
    }

    pub(super) async fn live(&mut self, table: &TableName) -> Result<Live> {
        let ddl = self.ddl;
        let live = self.ask(|answers| Live::read(answers, ddl, table)).await?;
        live.ok_or_else(|| Error::unsound(format!("the database has no table `{table}`")))
    }

    /// The SQL of a step. A table that `is_imagined` is taken to be as the structs would create it.
    pub(super) async fn plan(
        &mut self,
        entry: &Entry,
        [before, after]: [&Schema; 2],
        is_imagined: &(dyn Fn(&TableName) -> bool + Sync),
    ) -> Result<Vec<Action>> {
        let (ddl, step) = (self.ddl, &entry.step);
        match step {
            _ if entry.is_assumed => return Ok(Vec::new()),
            Step::Sql { sql, .. } => {
                return Ok(
                    own_sql::statements(sql.for_engine(ddl.dialect), ddl.dialect)?
                        .into_iter()
                        .map(Action::Run)
                        .collect(),
                );
            }
            _ => {}
        }
        let mut live = BTreeMap::new();
        for table in before.changed_by(step) {
            let found = match is_imagined(table) {
                true => Live::imagined(ddl, before.model(table).map_err(Error::unsound)?)?,
                false => self.live(table).await?,
            };
            live.insert(table.clone(), found);
        }
        let mut current_schema = None;
        if step
            .table()
            .and_then(|table| after.model(table).ok())
            .is_some_and(|table| ddl.needs_current_schema(&table))
        {
            current_schema = tables::current_schema(self.conn.link()?).await?;
        }
        Planning {
            ddl,
            step,
            before,
            after,
            live: &live,
            current_schema: current_schema.as_deref(),
        }
        .actions()
    }

    /// Carries out one action. A commit is left to the caller.
    pub(super) async fn perform(&mut self, action: &Action) -> Result<()> {
        match action {
            Action::Run(sql) | Action::Lock(sql) => self.run(sql).await,
            Action::Test {
                prepare,
                query,
                table,
                problem,
            } => {
                for sql in prepare {
                    self.run(sql).await?;
                }
                match self.number(query).await? {
                    0 => Ok(()),
                    1 => Err(Error::unsound(format!("1 row of `{table}` {problem}"))),
                    rows => Err(Error::unsound(format!(
                        "{rows} rows of `{table}` {problem}"
                    ))),
                }
            }
            Action::Online([tidy, build]) => {
                self.run(tidy).await?;
                let built = self.run(build).await;
                if built.is_err() {
                    // If this fails too, the next run tidies.
                    let _ = self.run(tidy).await;
                }
                built
            }
            Action::OnFailure(_) | Action::Commit => Ok(()),
        }
    }
}
