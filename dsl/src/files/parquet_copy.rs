//! Copies a Parquet file whose arrays or UUIDs are not yet the text that queries compare.
//!
//! A function of ours could convert them during each scan, but a cluster's executors would not have it.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use ::datafusion::arrow::array::{
    Array, ArrayRef, AsArray, RecordBatch, StringArray, new_empty_array,
};
use ::datafusion::arrow::compute;
use ::datafusion::arrow::datatypes::DataType;
use ::datafusion::parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use ::datafusion::parquet::arrow::{ArrowWriter, ProjectionMask};

use super::arrays;
use super::input::Reading;
use super::parquet_files::{cannot_take, converted, is_binary, positions, reason, select_list};
use super::parsing::NEEDS_OPTION;
use crate::driver::datafusion::cells::Batch;
use crate::schema::TableDef;
use crate::types::{Cell, Cells, ColumnDef, SqlValue, Type};

fn open(path: &Path) -> Reading<ParquetRecordBatchReaderBuilder<File>> {
    ParquetRecordBatchReaderBuilder::try_new(File::open(path).map_err(reason)?).map_err(reason)
}

fn is_rewritten(stored: &DataType, ty: Type) -> bool {
    matches!(
        (ty, stored),
        (Type::Array(_) | Type::UuidBytes, _) | (Type::Uuid, DataType::FixedSizeBinary(16))
    )
}

pub(super) fn is_needed(path: &Path, table: &TableDef) -> Reading<bool> {
    if !table
        .columns
        .iter()
        .any(|column| matches!(column.ty, Type::Array(_) | Type::Uuid | Type::UuidBytes))
    {
        return Ok(false);
    }
    let fields = open(path)?.schema().fields().clone();
    let mut columns = table.columns.iter().zip(positions(&fields, table)?);
    Ok(columns.any(|(column, at)| {
        fields
            .get(at)
            .is_some_and(|field| is_rewritten(field.data_type(), column.ty))
    }))
}

/// Writes the table's columns to `copy`.
pub(super) fn write(path: &Path, table: &TableDef, copy: File) -> Reading<()> {
    const GROUP_BYTES: usize = 8 << 20;
    let file = open(path)?;
    let fields = file.schema().fields().clone();
    let positions = positions(&fields, table)?;
    let stored = || positions.iter().filter_map(|at| fields.get(*at));

    // Converting no rows gives the copy's types. We check them here, so that an error names the user's file.
    let no_rows = stored().map(|field| new_empty_array(field.data_type()));
    let schema = rewritten(table, no_rows, 0)?.schema();
    select_list(schema.fields(), table)?;

    let mut writer = ArrowWriter::try_new(copy, schema, None).map_err(reason)?;
    let wanted = ProjectionMask::roots(file.parquet_schema(), positions.iter().copied());
    let mut rows_before = 0;
    for batch in file.with_projection(wanted).build().map_err(reason)? {
        let batch = batch.map_err(reason)?;
        let columns = stored().filter_map(|field| batch.column_by_name(field.name()).cloned());
        writer
            .write(&rewritten(table, columns, rows_before)?)
            .map_err(reason)?;
        rows_before += batch.num_rows();
        if writer.memory_size() > GROUP_BYTES {
            writer.flush().map_err(reason)?;
        }
    }
    writer.close().map(drop).map_err(reason)
}

fn rewritten(
    table: &TableDef,
    columns: impl Iterator<Item = ArrayRef>,
    rows_before: usize,
) -> Reading<RecordBatch> {
    let mut named = Vec::new();
    for (column, mut values) in table.columns.iter().zip(columns) {
        if is_rewritten(values.data_type(), column.ty) {
            let text = |(row, value): (usize, Reading<SqlValue>)| {
                match value {
                    Ok(SqlValue::Null) if column.nullable => Ok(None),
                    Ok(SqlValue::Null) => Err(NEEDS_OPTION.to_owned()),
                    other => other.map(|value| Some(value.to_text())),
                }
                .map_err(|why| {
                    format!(
                        "row {row}: column `{}` cannot take its value: {why}",
                        column.name.text
                    )
                })
            };
            let texts = (rows_before + 1..).zip(read(&values, column)?).map(text);
            values = Arc::new(texts.collect::<Reading<StringArray>>()?);
        }
        named.push((column.name.text, values, true));
    }
    RecordBatch::try_from_iter_with_nullable(named).map_err(reason)
}

/// Each row's value, or why it has none. It fails as a whole if the column is of the wrong type.
fn read(values: &ArrayRef, column: &ColumnDef) -> Reading<Vec<Reading<SqlValue>>> {
    use DataType::{FixedSizeList, LargeList, List};
    let (stored, rows) = (values.data_type(), 0..values.len());
    match (stored, column.ty) {
        (List(item) | LargeList(item) | FixedSizeList(item, _), Type::Array(ty))
            if fits(item.data_type(), *ty) =>
        {
            let lists = compute::cast(values, &LargeList(item.clone())).map_err(reason)?;
            let lists = lists
                .as_list_opt::<i64>()
                .ok_or_else(|| cannot_take(column, stored))?;
            let elements = cells(lists.values())?;
            let array = |(row, ends): (usize, &[i64])| match *ends {
                [start, end] if lists.is_valid(row) => arrays::stored(
                    (start..end).map(|at| value(elements.row(at as usize).cell(0), *ty)),
                ),
                _ => Ok(SqlValue::Null),
            };
            Ok(rows
                .zip(lists.value_offsets().windows(2))
                .map(array)
                .collect())
        }
        (_, ty) if fits(stored, ty) => {
            let cells = cells(values)?;
            Ok(rows.map(|row| value(cells.row(row).cell(0), ty)).collect())
        }
        _ => Err(cannot_take(column, stored)),
    }
}

fn fits(stored: &DataType, ty: Type) -> bool {
    let is_uuid = matches!(ty, Type::Uuid | Type::UuidBytes);
    converted(stored, ty).is_some()
        || (is_uuid && *stored == DataType::FixedSizeBinary(16))
        || ((is_uuid || ty.is_list()) && is_binary(stored))
}

fn cells(values: &ArrayRef) -> Reading<Batch> {
    Batch::new(&RecordBatch::try_from_iter([("", values.clone())]).map_err(reason)?).map_err(reason)
}

/// A number goes through its text, to meet the checks that it would in a text file.
fn value(cell: Cell<'_>, ty: Type) -> Reading<SqlValue> {
    let decoded = |ty| {
        cell.to_value(ty)
            .map_err(|_| "it is out of range".to_owned())
    };
    match cell {
        Cell::Bytes(_) if ty == Type::Bytes => decoded(ty),
        Cell::Bytes(bytes) if bytes.len() == 16 && matches!(ty, Type::Uuid | Type::UuidBytes) => {
            decoded(Type::Uuid)
        }
        Cell::Text(bytes) | Cell::Bytes(bytes) => arrays::element(
            str::from_utf8(bytes).map_err(|_| "it is not UTF-8 text")?,
            ty,
        ),
        Cell::Int(number) => arrays::element(&number.to_string(), ty),
        Cell::Float(number) => arrays::element(&number.to_string(), ty),
        Cell::Decimal(..) => arrays::element(&decoded(Type::Decimal)?.to_text(), ty),
        _ => decoded(ty),
    }
}
