//! Makes files a table.
//!
//! A text file is read once to check it. If DataFusion would read the same values, it reads the
//! file itself; otherwise it reads a cleaned copy in Parquet. Either way the plan holds only
//! DataFusion's own scans, so it can be sent to a cluster.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use ::datafusion::arrow::datatypes::{DataType, Field, Schema};
use ::datafusion::catalog::MemorySchemaProvider;
use ::datafusion::common::TableReference;
use ::datafusion::datasource::listing::ListingTableUrl;
use ::datafusion::error::DataFusionError;
use ::datafusion::prelude::{
    CsvReadOptions, DataFrame, ParquetReadOptions, SessionContext, cast, ident,
};
use tempfile::TempPath;

use super::copy::{self, CopyWriter, Digits, arrow_type};
use super::delimited::{self, Plain};
use super::input::{self, Reading};
use super::{FileOptions, headers, objects};
use crate::error::{Error, Result};
use crate::types::{SqlValue, TableDef, Type};

/// Each table's cleaned copy, which lives until the table is registered again or the context is dropped.
#[derive(Default)]
struct Copies(Mutex<HashMap<TableReference, Option<TempPath>>>);

#[derive(Default)]
struct Prepared {
    parquet: Vec<PathBuf>,
    plain: Option<(Plain, Schema)>,
    copy: Option<TempPath>,
}

fn about(path: &Path) -> impl Fn(String) -> Error {
    move |reason| Error::File {
        path: path.to_owned(),
        reason,
    }
}

pub(super) async fn register(
    context: &SessionContext,
    table: &'static TableDef,
    path: PathBuf,
    options: FileOptions,
) -> Result<()> {
    let preparing = tokio::runtime::Handle::try_current()
        .map_err(|error| about(&path)(error.to_string()))?
        .spawn_blocking({
            let path = path.clone();
            move || prepare(&path, table, &options)
        });
    let prepared = preparing
        .await
        .map_err(|error| about(&path)(error.to_string()))??;

    let mut frames = Vec::new();
    if let Some((plain, schema)) = &prepared.plain {
        frames.push(
            read_plain(context, &path, plain, schema)
                .await
                .map_err(about(&path))?,
        );
    }
    for file in prepared
        .parquet
        .iter()
        .map(PathBuf::as_path)
        .chain(prepared.copy.as_deref())
    {
        frames.push(
            read_parquet(context, file, table)
                .await
                .map_err(about(file))?,
        );
    }
    let reference = table.schema.map_or_else(
        || TableReference::bare(table.name),
        |schema| TableReference::partial(schema, table.name),
    );
    union(frames)
        .and_then(|frame| publish(context, &reference, frame).map_err(reason))
        .map_err(about(&path))?;

    let state = context.state_ref();
    let mut state = state.write();
    let copies = state.config().get_extension::<Copies>().unwrap_or_default();
    copies
        .0
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .insert(reference, prepared.copy);
    state.config_mut().set_extension(copies);
    Ok(())
}

fn reason(error: DataFusionError) -> String {
    error.strip_backtrace()
}

/// In halves, since a plan as deep as a large folder would overflow the stack.
fn union(mut frames: Vec<DataFrame>) -> Reading<DataFrame> {
    if frames.len() < 2 {
        return frames
            .pop()
            .ok_or_else(|| "the folder holds no files".to_owned());
    }
    let second = frames.split_off(frames.len() / 2);
    union(frames)?.union(union(second)?).map_err(reason)
}

fn publish(
    context: &SessionContext,
    reference: &TableReference,
    frame: DataFrame,
) -> Result<(), DataFusionError> {
    let catalog = context.catalog(&context.copied_config().options().catalog.default_catalog);
    if let Some((catalog, schema)) = catalog
        .zip(reference.schema())
        .filter(|(catalog, schema)| catalog.schema(schema).is_none())
    {
        catalog.register_schema(schema, Arc::new(MemorySchemaProvider::new()))?;
    }
    context.deregister_table(reference.clone())?;
    context
        .register_table(reference.clone(), frame.into_view())
        .map(drop)
}

/// Leaves out the hidden and bookkeeping files that systems put in folders.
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

/// Gives `None` for Parquet, which is not read here.
fn read_text(
    path: &Path,
    table: &TableDef,
    options: &FileOptions,
    each: &mut dyn FnMut(&[SqlValue]) -> Reading<()>,
) -> Result<Option<Option<Plain>>> {
    let read = |text: input::Text| {
        if text.is_json() {
            objects::read(text, table, options, each).map(|()| None)
        } else {
            delimited::read(text, table, options, each)
        }
    };
    input::open(path, options)
        .and_then(|text| text.map(read).transpose())
        .map_err(about(path))
}

fn prepare(path: &Path, table: &TableDef, options: &FileOptions) -> Result<Prepared> {
    let mut files = Vec::new();
    list(path, &mut files).map_err(|error| about(path)(error.to_string()))?;
    let (mut prepared, mut texts, mut digits) = (
        Prepared::default(),
        Vec::new(),
        vec![Digits::default(); table.columns.len()],
    );
    for file in files {
        let mut measure = |row: &[SqlValue]| {
            digits
                .iter_mut()
                .zip(row)
                .for_each(|(digits, value)| digits.widen(value));
            Ok(())
        };
        match read_text(&file, table, options, &mut measure)? {
            Some(plain) => texts.push((file, plain)),
            None => prepared.parquet.push(file),
        }
    }
    let schema = copy::schema(table, &digits);
    match texts.as_mut_slice() {
        [] => {}
        [(file, plain @ Some(_))] if file == path => {
            prepared.plain = plain.take().map(|plain| (plain, schema))
        }
        _ => {
            let folder = options
                .scratch_folder
                .clone()
                .unwrap_or_else(std::env::temp_dir);
            let copy = tempfile::Builder::new()
                .prefix("dsl-")
                .suffix(".parquet")
                .tempfile_in(&folder);
            let (copy, copy_path) = copy
                .map_err(|error| about(&folder)(error.to_string()))?
                .into_parts();
            let mut writer = CopyWriter::new(copy, schema).map_err(about(path))?;
            texts.iter().try_for_each(|(file, _)| {
                read_text(file, table, options, &mut |row| writer.push(row)).map(drop)
            })?;
            writer.finish().map_err(about(path))?;
            prepared.copy = Some(copy_path);
        }
    }
    Ok(prepared)
}

/// As a URL, since DataFusion would take `*`, `?` and `[` in a path for a pattern.
fn url(path: &Path) -> Reading<ListingTableUrl> {
    let absolute = std::fs::canonicalize(path).map_err(|error| error.to_string())?;
    let url =
        url::Url::from_file_path(absolute).map_err(|()| "its path cannot be written as a URL")?;
    ListingTableUrl::try_new(url, None).map_err(reason)
}

async fn read_plain(
    context: &SessionContext,
    path: &Path,
    plain: &Plain,
    schema: &Schema,
) -> Reading<DataFrame> {
    let typed = || plain.positions.iter().zip(schema.fields());
    let field = |at: usize| {
        let data_type = typed()
            .find(|(position, _)| **position == at)
            .map_or(DataType::Utf8, |(_, field)| field.data_type().clone());
        Field::new(format!("field{at}"), data_type, true)
    };
    let in_file = Schema::new((0..plain.width).map(field).collect::<Vec<_>>());
    let options = CsvReadOptions::new()
        .schema(&in_file)
        .has_header(true)
        .delimiter(plain.delimiter)
        .newlines_in_values(plain.has_line_breaks)
        .file_extension("");
    let frame = context
        .read_csv(url(path)?.as_str(), options)
        .await
        .map_err(reason)?;
    frame
        .select(typed().map(|(at, field)| ident(format!("field{at}")).alias(field.name())))
        .map_err(reason)
}

async fn read_parquet(
    context: &SessionContext,
    path: &Path,
    table: &TableDef,
) -> Reading<DataFrame> {
    let frame = context
        .read_parquet(
            url(path)?.as_str(),
            ParquetReadOptions::default().file_extension(""),
        )
        .await
        .map_err(reason)?;
    let fields = frame.schema().fields().clone();
    let positions = headers::positions(
        table,
        &fields.iter().map(|field| field.name()).collect::<Vec<_>>(),
    )?;
    let mut columns = Vec::new();
    for (column, field) in table
        .columns
        .iter()
        .zip(positions.iter().filter_map(|at| fields.get(*at)))
    {
        let wanted = converted(field.data_type(), column.ty);
        let wanted = wanted.ok_or_else(|| {
            format!(
                "column `{}` holds {}, which its field's type cannot take",
                column.name.text,
                field.data_type()
            )
        })?;
        columns.push(cast(ident(field.name()), wanted).alias(column.name.text));
    }
    frame.select(columns).map_err(reason)
}

/// The type to read a Parquet column as, if that keeps its meaning.
fn converted(stored: &DataType, ty: Type) -> Option<DataType> {
    use DataType::*;
    let fits = match stored {
        Dictionary(_, values) => return converted(values, ty),
        Decimal32(precision, scale)
        | Decimal64(precision, scale)
        | Decimal128(precision, scale)
            if ty == Type::Decimal =>
        {
            return Some(Decimal128(*precision, *scale));
        }
        _ if stored.is_integer() && ty == Type::Decimal => return Some(Decimal128(20, 0)),
        _ if stored.is_integer() => ty.is_number(),
        _ if stored.is_numeric() => ty.is_float(),
        Null => true,
        Boolean => ty == Type::Bool,
        Utf8 | LargeUtf8 | Utf8View => ty.is_text() || matches!(ty, Type::Uuid | Type::Json),
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => ty == Type::Bytes,
        Date32 | Date64 => ty == Type::Date,
        Time32(_) | Time64(_) => ty == Type::Time,
        Timestamp(..) => ty.is_timestamp(),
        _ => false,
    };
    fits.then(|| arrow_type(ty, Digits::default()))
}
