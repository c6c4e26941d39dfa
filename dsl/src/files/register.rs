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
use ::datafusion::prelude::{CsvReadOptions, DataFrame, ParquetReadOptions, SessionContext, ident};
use tempfile::TempPath;

use super::delimited::Plain;
use super::input::{Reading, about};
use super::prepare::prepare;
use super::{FileOptions, parquet_files};
use crate::driver::datafusion::cluster;
use crate::error::Result;
use crate::schema::TableDef;

/// Each table's cleaned copies, which live until the table is registered again or the context is dropped.
#[derive(Default)]
struct Copies(Mutex<HashMap<TableReference, Vec<TempPath>>>);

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
        .chain(prepared.copies.iter().map(|copy| &**copy))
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
        .insert(reference, prepared.copies);
    state.config_mut().set_extension(copies);
    Ok(())
}

fn reason(error: DataFusionError) -> String {
    error.strip_backtrace()
}

/// Joins the frames as a balanced tree. Adding them one at a time would nest the plan once for each
/// file, and a large folder would overflow the stack.
fn union(mut frames: Vec<DataFrame>) -> Reading<DataFrame> {
    if frames.len() < 2 {
        return frames
            .pop()
            .ok_or_else(|| "the folder holds no files".to_owned());
    }
    let second = frames.split_off(frames.len() / 2);
    union(frames)?.union(union(second)?).map_err(reason)
}

/// Gives the frame the table's name, in place of any earlier table. Creates its schema if need be.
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

/// DataFusion takes `*`, `?` and `[` in a path for a pattern, so we give it a URL instead.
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
    let mut state = context.state();
    if cluster::is_cluster(&state) {
        cluster::forbid_skipping(&mut state);
    }
    let frame = SessionContext::new_with_state(state)
        .read_parquet(
            url(path)?.as_str(),
            ParquetReadOptions::default().file_extension(""),
        )
        .await
        .map_err(reason)?;
    let columns = parquet_files::select_list(frame.schema().fields(), table)?;
    frame.select(columns).map_err(reason)
}
