//! Reads whole schemas from a database.

use super::settings::Settings;
use super::{Failure, Outcome, sqlite};
use crate::database::{Database, Executor, describe};
use crate::dialect::Engine;
use crate::migrate::history::Record;
use crate::query::own_sql::{raw_query, raw_statement};
use crate::query::table::Table as _;
use crate::schema::catalog::Catalog;
use crate::schema::model::Table;

pub(super) struct Survey {
    pub(super) engine: &'static Engine,
    /// By schema, and then by name.
    pub(super) tables: Vec<Table>,
}

impl Table {
    /// Whether it is where migrations record what has run. That never gets a struct.
    pub(super) fn is_ours(&self) -> bool {
        self.name == Record::TABLE.name
    }

    pub(super) fn is_called(&self, name: &str) -> bool {
        name == self.name
            || self
                .schema
                .as_ref()
                .is_some_and(|schema| name == format!("{schema}.{}", self.name))
    }
}

pub(super) async fn read(settings: &Settings) -> Outcome<Survey> {
    let (url, schemas) = (&settings.url, &settings.schema);
    let file = sqlite::File::named_by(url, &settings.url_folder)?;
    // It also works behind PgBouncer.
    let options = Database::options()
        .max_connections(1)
        .statement_cache(false);
    let db = options
        .connect(file.as_ref().map_or(url, |file| &file.url))
        .await?;
    let engine = db.engine().await?;
    let catalog = engine.ddl()?.tables.catalog;
    let mut tables = match file {
        Some(file) => {
            let tables = async {
                Ok(sqlite::with_stored_forms(&db, tables_of(&db, catalog, schemas).await?).await?)
            };
            tables.await.map_err(|Failure(reason)| {
                Failure(format!("cannot read `{}`: {reason}", file.path))
            })?
        }
        None => {
            // The pool may reset a connection between calls, and a transaction keeps one.
            let tx = db.begin().await?;
            for setting in catalog.steady_session {
                tx.run(&raw_statement(setting, ())).await?;
            }
            tables_of(&tx, catalog, schemas).await?
        }
    };
    tables
        .iter_mut()
        .for_each(|table| table.columns.retain(|column| !column.is_system));
    tables.sort_by(|a, b| (&a.schema, &a.name).cmp(&(&b.schema, &b.name)));
    Ok(Survey { engine, tables })
}

async fn tables_of(
    conn: &impl Executor,
    catalog: &Catalog,
    wanted: &[String],
) -> Outcome<Vec<Table>> {
    let mut schemas: Vec<(String, bool)> = conn.fetch_all(&raw_query(catalog.schemas, ())).await?;
    if let Some(missing) = wanted
        .iter()
        .find(|name| !schemas.iter().any(|(schema, _)| schema == *name))
    {
        return Err(Failure(format!(
            "there is no schema `{missing}`, or the role may not see it"
        )));
    }
    schemas.retain(|(schema, is_searched)| {
        wanted.contains(schema) || (wanted.is_empty() && *is_searched)
    });
    if schemas.is_empty() {
        return Err(Failure(
            "the URL names no database; add one, or give --schema".to_owned(),
        ));
    }
    let mut tables = Vec::new();
    for (schema, _) in &schemas {
        tables.extend(describe(conn, schema).await?);
    }
    Ok(tables)
}
