//! Reads whole schemas from an engine's catalog, in a few queries for each schema.

mod mysql;
mod postgres;
mod rows;
mod sqlite;

use super::{Failure, Outcome};
use crate::database::Database;
use crate::dialect::Engine;
use crate::dialect_name::Dialect;
use crate::schema::live::LiveReference;
use crate::types::Type;

pub(super) struct Survey {
    pub(super) engine: &'static Engine,
    /// By schema, and then by name.
    pub(super) tables: Vec<Table>,
}

/// A table or a view.
pub(super) struct Table {
    pub(super) schema: String,
    pub(super) name: String,
    /// Its name alone, without its schema, finds it.
    pub(super) is_visible: bool,
    pub(super) comment: Option<String>,
    /// A view that no longer works has none.
    pub(super) columns: Vec<Column>,
    pub(super) indexes: Vec<Index>,
    pub(super) references: Vec<LiveReference>,
}

pub(super) struct Column {
    pub(super) name: String,
    /// `None` if no Rust type maps it.
    pub(super) holds: Option<Holds>,
    /// Its type as CREATE TABLE would say it.
    pub(super) sql_type: String,
    pub(super) not_null: bool,
    pub(super) fill: Fill,
    /// What MariaDB sets it to when its row changes.
    pub(super) on_update: Option<String>,
    /// How its first rows are stored on SQLite.
    pub(super) form: crate::types::StoredForm,
    /// `SELECT *` leaves it out.
    pub(super) is_hidden: bool,
    pub(super) comment: Option<String>,
}

/// A field's type, apart from its `Option`.
#[derive(Clone, PartialEq)]
pub(super) struct Holds {
    pub(super) element: Element,
    pub(super) is_array: bool,
}

#[derive(Clone, PartialEq)]
pub(super) enum Element {
    Builtin(Type),
    Own(OwnType),
}

/// An enum or a newtype that the output declares.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct OwnType {
    /// The words that its Rust name is made from.
    pub(super) name: String,
    /// What tells it from another of that name: its schema, or on MariaDB its table.
    pub(super) owner: Vec<String>,
    pub(super) postgres_type: Option<String>,
    /// The `sql_type` that its `postgres_type` makes needless.
    pub(super) implied_sql_type: Option<String>,
    /// A newtype has none.
    pub(super) labels: Vec<String>,
    pub(super) comment: Option<String>,
}

/// How the database fills a column.
pub(super) enum Fill {
    Never,
    /// An identity, a serial, an `AUTO_INCREMENT` or SQLite's row id.
    Counter,
    /// `GENERATED ALWAYS AS IDENTITY`, which no update may set.
    FixedCounter,
    /// The default's SQL, as the catalog shows it.
    Default(String),
    /// The clause that follows its type, if that could be read.
    Computed(Option<String>),
}

/// An index or a key.
pub(super) struct Index {
    pub(super) name: String,
    pub(super) is_primary: bool,
    pub(super) is_unique: bool,
    /// It is an ordinary index, over all rows.
    pub(super) is_plain: bool,
    /// `None` stands for an expression.
    pub(super) columns: Vec<Option<String>>,
}

impl Table {
    pub(super) fn is_called(&self, name: &str) -> bool {
        name == self.name || name == format!("{}.{}", self.schema, self.name)
    }
}

impl Holds {
    fn one(element: Element) -> Self {
        Self {
            element,
            is_array: false,
        }
    }
}

pub(super) async fn read(url: &str, schemas: &[String]) -> Outcome<Survey> {
    let file = sqlite::File::named_by(url)?;
    // It also works behind PgBouncer.
    let options = Database::options()
        .max_connections(1)
        .statement_cache(false);
    let db = options
        .connect(file.as_ref().map_or(url, |file| &file.url))
        .await?;
    let engine = db.engine().await?;
    let mut tables = match (engine.dialect, &file) {
        (_, Some(file)) => sqlite::read(&db, file, schemas).await?,
        (Dialect::Postgres, _) => postgres::read(&db, schemas).await?,
        (dialect, _) => mysql::read(&db, dialect, schemas).await?,
    };
    tables.sort_by(|a, b| (&a.schema, &a.name).cmp(&(&b.schema, &b.name)));
    tables.dedup_by(|a, b| (&a.schema, &a.name) == (&b.schema, &b.name));
    Ok(Survey { engine, tables })
}

fn no_such_schema(name: &str) -> Failure {
    Failure(format!(
        "there is no schema `{name}`, or the role may not see it"
    ))
}
