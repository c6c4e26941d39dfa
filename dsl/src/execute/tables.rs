//! The library's own statements about a table: creating it, and asking the catalog what it is like.

use super::backend::AsyncBackend;
use super::job::Job;
use super::send;
use super::sink::Sink;
use crate::error::Result;
use crate::schema::TableDef;
use crate::schema::catalog::postgres::TYPE_IS_MISSING;
use crate::schema::live::LiveTable;
use crate::types::{Cells, SqlValue};

pub(crate) async fn create(backend: &mut impl AsyncBackend, table: &TableDef) -> Result<()> {
    let ddl = backend.target().engine.ddl()?;
    let create_table = ddl.create_table(table)?;
    for (name, create_enum) in ddl.create_enums(table) {
        let mut is_missing = None::<bool>;
        send::job(
            backend,
            &Job::text(TYPE_IS_MISSING, [SqlValue::Text(name)]),
            &mut is_missing,
        )
        .await?;
        if is_missing == Some(true) {
            send::job(backend, &Job::text(create_enum, []), &mut ()).await?;
        }
    }
    send::job(backend, &Job::text(create_table, []), &mut ())
        .await
        .map(drop)
}

pub(crate) async fn check(backend: &mut impl AsyncBackend, table: &TableDef) -> Result<()> {
    let ddl = backend.target().engine.ddl()?;
    let catalog = ddl.tables.catalog;
    let text = |name: &str| SqlValue::Text(name.to_owned());
    let name = if catalog.takes_quoted_name {
        vec![text(&ddl.table_name(table))]
    } else {
        vec![table.schema.map_or(SqlValue::Null, text), text(table.name)]
    };
    let mut live = LiveTable::default();
    send::job(backend, &Job::text(catalog.columns, name), &mut live).await?;
    live.compare(table, catalog)
}

impl Sink for LiveTable {
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        self.add_column(cells)
    }
}
