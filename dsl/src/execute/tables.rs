//! The library's own statements about a table: creating it, and asking the catalog what it is like.

use std::borrow::Cow;

use super::atomic::Atomic;
use super::backend::AsyncBackend;
use super::job::Job;
use super::send;
use super::sink::Sink;
use crate::error::Result;
use crate::schema::TableDef;
use crate::schema::catalog::postgres::TYPE_IS_MISSING;
use crate::schema::ddl::{Creation, Ddl};
use crate::schema::live::LiveTable;
use crate::types::{Cells, Row, SqlValue};

pub(crate) async fn create(backend: &mut impl AsyncBackend, table: &TableDef) -> Result<()> {
    let creation = plan(backend, table).await?;
    if creation.indexes.is_empty() {
        send_each(backend, &creation).await
    } else {
        send_together(backend, &creation).await
    }
}

/// `IF NOT EXISTS` would not do: it would add our indexes to another's table, and on PostgreSQL it fails when
/// two sessions run it at once. So we try, and a failure is none if the table is there afterwards.
pub(crate) async fn create_if_missing(
    backend: &mut impl AsyncBackend,
    table: &TableDef,
) -> Result<()> {
    if exists(backend, table).await? {
        return Ok(());
    }
    let creation = plan(backend, table).await?;
    // On PostgreSQL we can also lose the race for each enum, to a session that makes another table. And
    // inside a transaction, it may take the next try to show us the winner's table.
    let mut tries_left = creation.enums.len() + 1;
    loop {
        let Err(error) = send_together(backend, &creation).await else {
            return Ok(());
        };
        match exists(backend, table).await {
            Ok(true) => return Ok(()),
            Ok(false) if tries_left > 0 => tries_left -= 1,
            _ => return Err(error),
        }
    }
}

async fn plan(backend: &mut impl AsyncBackend, table: &TableDef) -> Result<Creation> {
    let engine = backend.target().engine;
    let ddl = engine.ddl()?;
    let current_schema = match ddl.current_schema_query(table) {
        Some(query) => ask::<Option<String>>(backend, query, Vec::new())
            .await?
            .flatten(),
        None => None,
    };
    ddl.creation(table, current_schema.as_deref(), &|value| {
        engine.fit(value).map(Cow::into_owned)
    })
}

/// A failure leaves nothing behind, and leaves the caller's transaction usable.
async fn send_together(backend: &mut impl AsyncBackend, creation: &Creation) -> Result<()> {
    if !backend.target().engine.ddl()?.tables.ddl_rolls_back {
        return send_each(backend, creation).await;
    }
    let atomic = Atomic::begin(backend).await?;
    let outcome = send_each(atomic.backend, creation).await;
    atomic.finish(outcome).await
}

async fn send_each(backend: &mut impl AsyncBackend, creation: &Creation) -> Result<()> {
    for (name, create_enum) in &creation.enums {
        if ask(backend, TYPE_IS_MISSING, vec![SqlValue::Text(name.clone())]).await? == Some(true) {
            send::job(backend, &Job::text(create_enum, []), &mut ()).await?;
        }
    }
    send::job(backend, &Job::text(&creation.table, []), &mut ()).await?;
    for create_index in &creation.indexes {
        send::job(backend, &Job::text(create_index, []), &mut ()).await?;
    }
    Ok(())
}

async fn ask<R: Row>(
    backend: &mut impl AsyncBackend,
    query: &str,
    values: Vec<SqlValue>,
) -> Result<Option<R>> {
    let mut answer = None;
    send::job(backend, &Job::text(query, values), &mut answer).await?;
    Ok(answer)
}

async fn exists(backend: &mut impl AsyncBackend, table: &TableDef) -> Result<bool> {
    let ddl = backend.target().engine.ddl()?;
    let name = catalog_name(ddl, table.schema, table.name);
    Ok(ask(backend, ddl.tables.catalog.exists, name).await? == Some(true))
}

pub(crate) async fn check(backend: &mut impl AsyncBackend, table: &TableDef) -> Result<()> {
    let engine = backend.target().engine;
    let parts: &[Part] = if table.constraints.is_empty() {
        &[Part::Columns]
    } else {
        &Part::ALL
    };
    let live = describe(backend, table.schema, table.name, parts).await?;
    live.compare(table, engine.ddl()?.tables.catalog, &|value| {
        engine.fit(value).map(Cow::into_owned)
    })
}

/// What one query of the catalog tells about a table.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Columns,
    Indexes,
    References,
}

impl Part {
    pub(crate) const ALL: [Self; 3] = [Self::Columns, Self::Indexes, Self::References];
}

/// Reads these parts of any table.
pub(crate) async fn describe(
    backend: &mut impl AsyncBackend,
    schema: Option<&str>,
    name: &str,
    parts: &[Part],
) -> Result<LiveTable> {
    let ddl = backend.target().engine.ddl()?;
    let (catalog, mut live) = (ddl.tables.catalog, LiveTable::default());
    for &part in parts {
        let query = match part {
            Part::Columns => catalog.columns,
            Part::Indexes => catalog.indexes,
            Part::References => catalog.references,
        };
        let job = Job::text(query, catalog_name(ddl, schema, name));
        send::job(backend, &job, &mut Describing(&mut live, part)).await?;
    }
    Ok(live)
}

/// The values by which the catalog's queries find a table.
fn catalog_name(ddl: Ddl, schema: Option<&str>, name: &str) -> Vec<SqlValue> {
    let text = |name: &str| SqlValue::Text(name.to_owned());
    if ddl.tables.catalog.takes_quoted_name {
        vec![text(&ddl.path(schema.into_iter().chain([name])))]
    } else {
        vec![schema.map_or(SqlValue::Null, text), text(name)]
    }
}

struct Describing<'a>(&'a mut LiveTable, Part);

impl Sink for Describing<'_> {
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        match self.1 {
            Part::Columns => self.0.add_column(cells),
            Part::Indexes => self.0.add_index_column(cells),
            Part::References => self.0.add_reference_column(cells),
        }
    }
}
