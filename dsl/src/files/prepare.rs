//! Checks a table's files, and copies those that DataFusion cannot scan as they are.

use std::fs::File;
use std::path::{Path, PathBuf};

use ::datafusion::arrow::datatypes::Schema;
use tempfile::TempPath;

use super::columns::Columns;
use super::copy::{self, CopyWriter};
use super::delimited::{self, Plain};
use super::input::{self, EachRow, Reading, Text, about};
use super::{FileOptions, objects, parquet_copy, parquet_files};
use crate::error::Result;
use crate::schema::TableDef;

/// What DataFusion is to scan.
#[derive(Default)]
pub(super) struct Prepared {
    pub(super) parquet: Vec<PathBuf>,
    /// A single tidy CSV file, and the types of its columns.
    pub(super) plain: Option<(Plain, Schema)>,
    /// Parquet files of ours: one with the rows of all other text files, and one for each converted Parquet file.
    pub(super) copies: Vec<TempPath>,
}

pub(super) fn prepare(path: &Path, table: &TableDef, options: &FileOptions) -> Result<Prepared> {
    let mut files = Vec::new();
    list(path, &mut files).map_err(|error| about(path)(error.to_string()))?;
    let mut columns = Columns::new(table, options);
    let (mut prepared, mut texts, mut plain) = (Prepared::default(), Vec::new(), None);
    for file in files {
        if let Some(text) = input::open(&file, options).map_err(about(&file))? {
            // A folder's text files always go into one copy.
            let is_alone = file == path;
            if is_alone && !text.is_json() {
                plain = delimited::check_in_parts(&text, &mut columns);
            }
            if plain.is_none() {
                let checked = read(text, &mut columns, None).map_err(about(&file))?;
                plain = checked.filter(|_| is_alone);
            }
            texts.push(file);
        } else {
            parquet_files::check_binary_text(&file, table).map_err(about(&file))?;
            if parquet_copy::is_needed(&file, table).map_err(about(&file))? {
                let (copy, copy_path) = scratch_file(options)?;
                parquet_copy::write(&file, table, copy).map_err(about(&file))?;
                prepared.copies.push(copy_path);
            } else {
                prepared.parquet.push(file);
            }
        }
    }
    let schema = copy::schema(table, &columns.settle()?);
    if let Some(plain) = plain {
        prepared.plain = Some((plain, schema));
    } else if !texts.is_empty() {
        prepared
            .copies
            .push(write_copy(path, &texts, &mut columns, schema)?);
    }
    Ok(prepared)
}

fn scratch_file(options: &FileOptions) -> Result<(File, TempPath)> {
    let folder = options
        .scratch_folder
        .clone()
        .unwrap_or_else(std::env::temp_dir);
    let file = tempfile::Builder::new()
        .prefix("dsl-")
        .suffix(".parquet")
        .tempfile_in(&folder)
        .map_err(|error| about(&folder)(error.to_string()))?;
    Ok(file.into_parts())
}

/// Reads the text files a second time, now that their columns are settled.
fn write_copy(
    path: &Path,
    texts: &[PathBuf],
    columns: &mut Columns<'_>,
    schema: Schema,
) -> Result<TempPath> {
    let options = columns.options;
    let (copy, copy_path) = scratch_file(options)?;
    let mut writer = CopyWriter::new(copy, schema).map_err(about(path))?;
    for file in texts {
        if let Some(text) = input::open(file, options).map_err(about(file))? {
            read(text, columns, Some(&mut |row| writer.push(row))).map_err(about(file))?;
        }
    }
    writer.finish().map_err(about(path))?;
    Ok(copy_path)
}

/// Checks every row, and hands it to `each`, if there is one. Without it, gives `Some` for a file that DataFusion can scan as it is.
fn read(
    text: Text,
    columns: &mut Columns<'_>,
    each: Option<EachRow<'_>>,
) -> Reading<Option<Plain>> {
    // Faulty JSON goes to the JSON reader too, which can name the fault. But a CSV file's title
    // may start with a bracket, so a header that fits the table comes first.
    if text.is_json() || (text.resembles_json() && !delimited::has_header(&text, columns)) {
        objects::read(text, columns, each.unwrap_or(&mut |_| Ok(()))).map(|()| None)
    } else {
        delimited::read(text, columns, each)
    }
}

/// Lists the file, or all files under the folder except hidden and bookkeeping ones.
fn list(path: &Path, files: &mut Vec<PathBuf>) -> std::io::Result<()> {
    if !path.metadata()?.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let mut entries = path
        .read_dir()?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    entries.sort();
    let is_clutter = |name: &str| {
        name.starts_with('.')
            || name.starts_with("~$")
            || [
                "_SUCCESS",
                "_metadata",
                "_common_metadata",
                "Thumbs.db",
                "desktop.ini",
            ]
            .contains(&name)
    };
    entries
        .iter()
        .filter(|entry| {
            !entry
                .file_name()
                .and_then(|name| name.to_str())
                .is_some_and(is_clutter)
        })
        .try_for_each(|entry| list(entry, files))
}
