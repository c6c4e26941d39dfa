//! SQLite's catalog. A declared type is only a hint there, so we map the names that leave no doubt.

use std::collections::HashMap;
use std::path::Path;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use sqlparser::ast::{ColumnOption, Statement};
use sqlparser::dialect::SQLiteDialect;
use sqlparser::parser::Parser;

use super::rows::Rows;
use super::{Column, Element, Fill, Holds, Table, no_such_schema};
use crate::cli::{Failure, Outcome};
use crate::database::{Database, Executor};
use crate::error::Result;
use crate::query::own_sql::raw_query;
use crate::types::{Cell, StoredForm, Type};

/// A pragma on a broken view, or on a virtual table whose module is missing, would fail the whole query.
/// Those count no columns.
macro_rules! over_tables {
    ($query:literal) => {
        concat!(
            r"WITH listed AS MATERIALIZED (
              SELECT name, type, ncol FROM pragma_table_list
              WHERE schema = 'main' AND type <> 'shadow' AND name NOT LIKE 'sqlite\_%' ESCAPE '\'
            ), t AS MATERIALIZED (SELECT name, type FROM listed WHERE ncol > 0) ",
            $query
        )
    };
}

const TABLES: &str = over_tables!("SELECT name, 1, NULL FROM listed");

/// SQLite works out the columns of views when it lists them, but gives up at the first broken one.
const UNCOUNTED: &str = over_tables!("SELECT name FROM listed WHERE ncol = 0");

const DEFINITIONS: &str =
    "SELECT name, sql FROM sqlite_schema WHERE type = 'table' AND sql IS NOT NULL";

/// A key with no index of its own is the row id. A virtual table's hidden columns are its arguments, and hold no data.
const COLUMNS: &str = over_tables!(
    r#"SELECT t.name, c.name, c.type, t.type <> 'view' AND (c."notnull" OR c.pk > 0), c.dflt_value, c.hidden,
      c.pk > 0 AND NOT EXISTS (SELECT 1 FROM pragma_index_list(t.name) WHERE origin = 'pk')
    FROM t, pragma_table_xinfo(t.name) c WHERE c.hidden <> 1 ORDER BY t.name, c.cid"#
);

const INDEXES: &str = over_tables!(
    r#"SELECT owner, name, is_primary, is_unique, is_plain, column_name FROM (
      SELECT t.name AS owner, i.name, 0 AS is_primary, i."unique" AS is_unique, NOT i.partial AS is_plain, c.name AS column_name, c.seqno AS place
      FROM t, pragma_index_list(t.name) i, pragma_index_info(i.name) c WHERE i.origin <> 'pk'
      UNION ALL
      SELECT t.name, 'sqlite_primary', 1, 1, 1, c.name, c.pk FROM t, pragma_table_xinfo(t.name) c WHERE c.pk
    ) ORDER BY owner, name, place"#
);

/// A reference that names no columns is to its parent's primary key.
const REFERENCES: &str = over_tables!(
    r#"SELECT t.name, CAST(f.id AS TEXT), NULL, f."table", f.on_delete, f."from",
      COALESCE(f."to", (SELECT p.name FROM pragma_table_xinfo(f."table") p WHERE p.pk = f.seq + 1))
    FROM t, pragma_foreign_key_list(t.name) f ORDER BY t.name, f.id, f.seq"#
);

pub(super) struct File {
    path: String,
    /// It opens the file only to read, and so never creates it.
    pub(super) url: String,
}

impl File {
    /// `None` for a server's URL. Diesel's users have a plain path in `DATABASE_URL`.
    pub(super) fn named_by(url: &str) -> Outcome<Option<Self>> {
        const SPECIAL: &AsciiSet = &CONTROLS.add(b'%').add(b'?');
        let (path, parameters) = match url.strip_prefix("sqlite:").or(url.strip_prefix("file:")) {
            Some(rest) => {
                let rest = rest.strip_prefix("//").unwrap_or(rest);
                let (path, parameters) = rest.split_once('?').unwrap_or((rest, ""));
                (percent_decode_str(path).decode_utf8_lossy(), parameters)
            }
            None if Path::new(url).is_file() || !url.contains([':', '=']) => (url.into(), ""),
            None => return Ok(None),
        };
        if !Path::new(&*path).is_file() {
            return Err(Failure(format!("there is no SQLite file `{path}`")));
        }
        let kept = parameters
            .split('&')
            .filter(|parameter| !parameter.is_empty() && !parameter.starts_with("mode="));
        let parameters: Vec<_> = kept.chain(["mode=ro"]).collect();
        Ok(Some(Self {
            url: format!(
                "sqlite://{}?{}",
                utf8_percent_encode(&path, SPECIAL),
                parameters.join("&")
            ),
            path: path.into_owned(),
        }))
    }
}

pub(super) async fn read(db: &Database, file: &File, schemas: &[String]) -> Outcome<Vec<Table>> {
    if let Some(other) = schemas.iter().find(|schema| *schema != "main") {
        return Err(no_such_schema(other));
    }
    match rows(db).await {
        Ok(rows) => Ok(rows.into_tables("main")),
        Err(error) => Err(Failure(format!(
            "cannot read `{}`: {}",
            file.path,
            Failure::from(error).0
        ))),
    }
}

async fn rows(db: &Database) -> Result<Rows> {
    for name in db.fetch_all(&raw_query::<String>(UNCOUNTED, ())).await? {
        // One that fails stays uncounted, and is reported later.
        drop(
            db.fetch_all(&raw_query::<String>(
                "SELECT name FROM pragma_table_xinfo({})",
                (name,),
            ))
            .await,
        );
    }
    let definitions: Vec<(String, String)> = db.fetch_all(&raw_query(DEFINITIONS, ())).await?;
    let definitions: HashMap<_, _> = definitions.into_iter().collect();
    let columns: Vec<ColumnRow> = db.fetch_all(&raw_query(COLUMNS, ())).await?;
    let mut columns: Vec<_> = columns
        .into_iter()
        .map(|row| column(row, &definitions))
        .collect();
    for (table, column) in columns
        .iter_mut()
        .filter(|(table, _)| definitions.contains_key(table))
    {
        if let Some(Holds {
            element: Element::Builtin(ty),
            ..
        }) = column.holds
            && StoredForm::applies_to(ty)
        {
            column.form = stored_form(db, table, &column.name, ty).await?;
        }
    }
    Ok(Rows {
        tables: db.fetch_all(&raw_query(TABLES, ())).await?,
        columns,
        indexes: db.fetch_all(&raw_query(INDEXES, ())).await?,
        references: db.fetch_all(&raw_query(REFERENCES, ())).await?,
    })
}

/// The form of a column's first values. Where several are mixed, it is the one that reads them all.
async fn stored_form(db: &Database, table: &str, column: &str, ty: Type) -> Result<StoredForm> {
    let ddl = db.engine().await?.ddl()?;
    let [table, column] = [table, column].map(|name| {
        ddl.path([name].into_iter())
            .replace('{', "{{")
            .replace('}', "}}")
    });
    // The program ends soon, so it can afford to keep the text.
    let sql = format!("SELECT TYPEOF({column}), CAST({column} AS BLOB) FROM {table} WHERE {column} IS NOT NULL LIMIT 100").leak();
    let samples: Vec<(String, Vec<u8>)> = db.fetch_all(&raw_query(sql, ())).await?;
    let cells = samples.iter().map(|(storage, bytes)| {
        let text = str::from_utf8(bytes).unwrap_or_default();
        match storage.as_str() {
            "integer" => text.parse().map_or(Cell::Other, Cell::Int),
            "real" => text.parse().map_or(Cell::Other, Cell::Float),
            "text" => Cell::Text(bytes),
            _ => Cell::Bytes(bytes),
        }
    });
    let cells: Vec<_> = cells.collect();
    let mut forms: Vec<_> = cells.iter().map(|cell| StoredForm::of(*cell, ty)).collect();
    // Noon is an integer among Julian days, and so is a time in 1970 among milliseconds.
    forms.sort_by_key(|form| *form == StoredForm::UnixSeconds);
    let reads_all = |form: &StoredForm| {
        (*form == StoredForm::Own || form.fits(ty))
            && cells
                .iter()
                .all(|cell| form.accepts(*cell, ty) && form.read(*cell, ty).is_some())
    };
    let mixed = (!cells.is_empty()).then_some(StoredForm::Mixed);
    Ok(forms
        .into_iter()
        .chain(mixed)
        .find(reads_all)
        .unwrap_or(StoredForm::Own))
}

type ColumnRow = (String, String, String, bool, Option<String>, u8, bool);

fn column(row: ColumnRow, definitions: &HashMap<String, String>) -> (String, Column) {
    const VIRTUAL: u8 = 2;
    const STORED: u8 = 3;
    let (table, name, declared, not_null, default, hidden, is_row_id) = row;
    let definition = definitions.get(&table).map_or("", String::as_str);
    let fill = match hidden {
        VIRTUAL | STORED => {
            let storage = if hidden == STORED {
                "STORED"
            } else {
                "VIRTUAL"
            };
            Fill::Computed(
                expression(definition, &name)
                    .map(|sql| format!("GENERATED ALWAYS AS ({sql}) {storage}")),
            )
        }
        _ if is_row_id => Fill::Counter,
        _ => default.map_or(Fill::Never, Fill::Default),
    };
    // The columns of a full-text table have no declared type.
    let is_full_text = declared.is_empty() && definition.to_lowercase().contains(" using fts");
    let sql_type = if is_full_text {
        "TEXT".to_owned()
    } else {
        declared.to_ascii_uppercase()
    };
    let column = Column {
        form: StoredForm::Own,
        name,
        holds: builtin(&sql_type).map(|ty| Holds::one(Element::Builtin(ty))),
        sql_type,
        not_null,
        fill,
        on_update: None,
        is_hidden: false,
        comment: None,
    };
    (table, column)
}

/// No pragma shows a computed column's expression, so we take it from the table's own SQL.
fn expression(definition: &str, column: &str) -> Option<String> {
    let Statement::CreateTable(table) = Parser::parse_sql(&SQLiteDialect {}, definition)
        .ok()?
        .pop()?
    else {
        return None;
    };
    let found = table
        .columns
        .iter()
        .find(|found| found.name.value == column)?;
    found
        .options
        .iter()
        .find_map(|option| match &option.option {
            ColumnOption::Generated {
                generation_expr, ..
            } => generation_expr.as_ref().map(ToString::to_string),
            _ => None,
        })
}

fn builtin(declared: &str) -> Option<Type> {
    let named = |word: &str| {
        Some(match word {
            "BOOL" | "BOOLEAN" => Type::Bool,
            // Whatever its name, the column holds 64 bits.
            "INT" | "INTEGER" | "TINYINT" | "SMALLINT" | "MEDIUMINT" | "BIGINT" | "INT2"
            | "INT4" | "INT8" => Type::I64,
            "REAL" | "FLOAT" | "FLOAT4" | "FLOAT8" | "DOUBLE" => Type::F64,
            "NUM" | "NUMERIC" | "DEC" | "DECIMAL" => Type::Decimal,
            "DATE" => Type::Date,
            "TIME" => Type::Time,
            "DATETIME" | "TIMESTAMP" => Type::Timestamp,
            "TIMESTAMPTZ" => Type::TimestampUtc,
            "UUID" => Type::Uuid,
            "JSON" | "JSONB" => Type::Json,
            _ if ["CHAR", "CLOB", "TEXT"]
                .iter()
                .any(|part| word.contains(part)) =>
            {
                Type::Text
            }
            _ if ["BLOB", "BINARY"].iter().any(|part| word.contains(part)) => Type::Bytes,
            _ => return None,
        })
    };
    declared
        .split(|letter: char| !letter.is_ascii_alphanumeric())
        .find_map(named)
}
