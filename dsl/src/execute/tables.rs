//! The library's own statements about a table: creating it, and asking the catalog what it is like.

use super::atomic::Atomic;
use super::backend::AsyncBackend;
use super::job::Job;
use super::send;
use crate::error::{Error, Result};
use crate::schema::TableDef;
use crate::schema::catalog::{Answers, Depth, Wanted};
use crate::schema::ddl::Creation;
use crate::schema::model::{Column, Table};
use crate::types::ColumnDef;
use crate::types::kept_rows::KeptRows;

/// What an executor's methods on tables ask for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Task {
    Create,
    CreateIfMissing,
    Check,
}

pub(crate) async fn run(
    backend: &mut impl AsyncBackend,
    task: Task,
    declared: &'static TableDef,
) -> Result<()> {
    let (ddl, table) = (backend.target().engine.ddl()?, Table::of(declared));
    let exists = |answers: &mut Answers| {
        (ddl.tables.catalog.exists)(answers, declared.schema, declared.name)
    };
    if task == Task::Check {
        let wanted = Wanted::Table(declared.schema, declared.name);
        let live = describe(backend, wanted, Depth::Everything).await?;
        let found = ddl.differences(&table, live.first());
        let (table, differences) = (
            declared.name,
            found.iter().map(ToString::to_string).collect(),
        );
        return found
            .is_empty()
            .then_some(())
            .ok_or(Error::TableMismatch { table, differences });
    }
    if task == Task::CreateIfMissing && ask(backend, exists).await? {
        return Ok(());
    }
    let current_schema = match ddl.needs_current_schema(&table) {
        true => current_schema(backend).await?,
        false => None,
    };
    let creation = ddl.creation(&table, current_schema.as_deref())?;
    if task == Task::Create {
        return create(backend, &creation, !creation.indexes.is_empty()).await;
    }
    // `IF NOT EXISTS` would not do: it would add our indexes to another's table, and on PostgreSQL it fails when two sessions run it
    // at once. So we try, and a failure is none if the table is there afterwards. On PostgreSQL we can also lose the race for each
    // enum, to a session that makes another table. And inside a transaction, it may take the next try to show us the winner's table.
    let mut tries_left = creation.enums.len() + 1;
    loop {
        let Err(error) = create(backend, &creation, true).await else {
            return Ok(());
        };
        match ask(backend, exists).await {
            Ok(true) => return Ok(()),
            Ok(false) if tries_left > 0 => tries_left -= 1,
            _ => return Err(error),
        }
    }
}

pub(crate) async fn current_schema(backend: &mut impl AsyncBackend) -> Result<Option<String>> {
    let query = backend.target().engine.ddl()?.tables.catalog.schemas;
    let schemas = ask(backend, |answers| {
        answers.rows::<(String, bool)>(query, &[])
    })
    .await?;
    Ok(schemas
        .into_iter()
        .find_map(|(schema, is_current)| is_current.then_some(schema)))
}

/// With `is_atomic`, a failure leaves nothing behind, and leaves the caller's transaction usable.
async fn create(
    backend: &mut impl AsyncBackend,
    creation: &Creation,
    is_atomic: bool,
) -> Result<()> {
    let tables = backend.target().engine.ddl()?.tables;
    let atomic = Atomic::begin_if(is_atomic && tables.ddl_rolls_back, backend).await?;
    let outcome = async {
        let backend = &mut *atomic.backend;
        for (name, create_enum) in &creation.enums {
            let query = tables.type_is_missing.unwrap_or_default();
            if ask(backend, |answers| {
                answers.rows::<bool>(query, &[Some(name)])
            })
            .await?
                == [true]
            {
                send::job(backend, &Job::text(create_enum, []), &mut ()).await?;
            }
        }
        for statement in [&creation.table].into_iter().chain(&creation.indexes) {
            send::job(backend, &Job::text(statement, []), &mut ()).await?;
        }
        Ok(())
    };
    let outcome = outcome.await;
    atomic.finish(outcome).await
}

pub(crate) async fn describe(
    backend: &mut impl AsyncBackend,
    wanted: Wanted<'_>,
    depth: Depth,
) -> Result<Vec<Table>> {
    let read = backend.target().engine.ddl()?.tables.catalog.read;
    ask(backend, |answers| read(answers, wanted, depth)).await
}

/// The live column of each of a struct's fields. A field with no column gets an empty one, and is left for its statement to report.
pub(super) async fn live_columns(
    backend: &mut impl AsyncBackend,
    table: &TableDef,
) -> Result<Vec<Column>> {
    let catalog = backend.target().engine.ddl()?.tables.catalog;
    let wanted = Wanted::Table(table.schema, table.name);
    let live = describe(backend, wanted, Depth::Columns).await?;
    let of_field = |field: &ColumnDef| catalog.column(live.first()?, field.name.text).cloned();
    let columns = table.columns.iter().map(of_field);
    Ok(columns.map(Option::unwrap_or_default).collect())
}

/// Runs a reader of the catalog until it has had every answer.
pub(crate) async fn ask<T>(
    backend: &mut impl AsyncBackend,
    read: impl Fn(&mut Answers) -> Result<T>,
) -> Result<T> {
    let mut answers = Answers::default();
    loop {
        let outcome = read(&mut answers)?;
        if answers.is_complete() {
            return Ok(outcome);
        }
        for question in answers.take_open() {
            let job = Job::text(&question.sql, question.values.clone());
            let mut rows = KeptRows::default();
            match send::job(backend, &job, &mut rows).await {
                Err(error)
                    if !question.may_fail || error.is_unanswered() || error.is_retryable() =>
                {
                    return Err(error);
                }
                _ => answers.record(question, rows),
            }
        }
    }
}
