//! What the program needs for SQLite alone: finding the file, and seeing how its timestamps and UUIDs are stored.

use std::borrow::Cow;
use std::path::Path;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use super::{Failure, Outcome};
use crate::database::{Database, Executor};
use crate::error::Result;
use crate::query::own_sql::raw_query;
use crate::schema::model::{Table, TableKind};
use crate::types::{Cell, StoredForm, Type};
use crate::words::quoted;

pub(super) struct File {
    pub(super) path: String,
    /// It opens the file only to read, and so never creates it.
    pub(super) url: String,
}

/// The path and the parameters, or `None` for a server's URL. Diesel's users have a plain path in `DATABASE_URL`.
fn split(url: &str) -> Option<(Cow<'_, str>, &str)> {
    match url.strip_prefix("sqlite:").or(url.strip_prefix("file:")) {
        Some(rest) => {
            let rest = rest.strip_prefix("//").unwrap_or(rest);
            let (path, parameters) = rest.split_once('?').unwrap_or((rest, ""));
            Some((percent_decode_str(path).decode_utf8_lossy(), parameters))
        }
        None => (Path::new(url).is_file() || !url.contains([':', '='])).then(|| (url.into(), "")),
    }
}

fn url_of(path: &str, parameters: &str) -> String {
    const SPECIAL: &AsciiSet = &CONTROLS.add(b'%').add(b'?');
    format!(
        "sqlite://{}?{parameters}",
        utf8_percent_encode(path, SPECIAL)
    )
}

fn require(path: &str) -> Outcome {
    let missing = || Failure(format!("there is no SQLite file `{path}`"));
    Path::new(path).is_file().then_some(()).ok_or_else(missing)
}

/// A URL for any engine, given one or a plain path.
pub(super) fn url_to_write(url: &str, may_create: bool) -> Outcome<String> {
    match split(url) {
        Some((path, _)) if path == ":memory:" => Ok("sqlite::memory:".to_owned()),
        Some((path, parameters)) if may_create => Ok(url_of(&path, parameters)),
        Some((path, parameters)) => require(&path).map(|()| url_of(&path, parameters)),
        None => Ok(url.to_owned()),
    }
}

impl File {
    /// `None` for a server's URL. A relative path starts from `folder`.
    pub(super) fn named_by(url: &str, folder: &Path) -> Outcome<Option<Self>> {
        let Some((path, parameters)) = split(url) else {
            return Ok(None);
        };
        let path = folder.join(&*path).to_string_lossy().into_owned();
        require(&path)?;
        let kept = parameters
            .split('&')
            .filter(|parameter| !parameter.is_empty() && !parameter.starts_with("mode="));
        let parameters: Vec<_> = kept.chain(["mode=ro"]).collect();
        Ok(Some(Self {
            url: url_of(&path, &parameters.join("&")),
            path,
        }))
    }
}

pub(super) async fn with_stored_forms(db: &Database, mut tables: Vec<Table>) -> Result<Vec<Table>> {
    for table in tables
        .iter_mut()
        .filter(|table| table.kind == TableKind::Table)
    {
        for column in table
            .columns
            .iter_mut()
            .filter(|column| StoredForm::applies_to(column.ty()))
        {
            column.form = stored_form(db, &table.name, &column.name, column.ty()).await?;
        }
    }
    Ok(tables)
}

/// The form of a column's first values. Where several are mixed, it is the one that reads them all.
async fn stored_form(db: &Database, table: &str, column: &str, ty: Type) -> Result<StoredForm> {
    let [table, column] =
        [table, column].map(|name| quoted(name, '"').replace('{', "{{").replace('}', "}}"));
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
