//! Matches a Parquet file's columns with a struct's fields.

use std::fs::File;
use std::path::Path;

use ::datafusion::arrow::array::AsArray;
use ::datafusion::arrow::compute;
use ::datafusion::arrow::datatypes::{DataType, Fields};
use ::datafusion::parquet::arrow::ProjectionMask;
use ::datafusion::parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use ::datafusion::prelude::{Expr, cast, ident};

use super::copy::{Digits, arrow_type};
use super::headers;
use super::input::Reading;
use crate::schema::TableDef;
use crate::types::{ColumnDef, Type};

/// For each of the table's columns, the expression that reads it from a file with these fields.
pub(super) fn select_list(fields: &Fields, table: &TableDef) -> Reading<Vec<Expr>> {
    let positions = positions(fields, table)?;
    let stored = positions.iter().filter_map(|at| fields.get(*at));
    let mut list = Vec::new();
    for (column, field) in table.columns.iter().zip(stored) {
        let wanted = converted(field.data_type(), column.ty)
            .ok_or_else(|| cannot_take(column, field.data_type()))?;
        list.push(cast(ident(field.name()), wanted).alias(column.name.text));
    }
    Ok(list)
}

pub(super) fn cannot_take(column: &ColumnDef, stored: &DataType) -> String {
    format!(
        "column `{}` holds {stored}, which its field's type cannot take",
        column.name.text
    )
}

pub(super) fn positions(fields: &Fields, table: &TableDef) -> Reading<Vec<usize>> {
    let names: Vec<_> = fields.iter().map(|field| field.name()).collect();
    headers::positions(table, &names)
}

/// Impala and older versions of Spark store text as plain binary, which may hold any bytes. We read
/// such columns once here, so that a bad value is a clear error now rather than a failed query later.
pub(super) fn check_binary_text(path: &Path, table: &TableDef) -> Reading<()> {
    let open = || {
        let file = File::open(path).map_err(reason)?;
        ParquetRecordBatchReaderBuilder::try_new(file).map_err(reason)
    };
    let fields = open()?.schema().fields().clone();
    for (column, at) in table.columns.iter().zip(positions(&fields, table)?) {
        let is_binary = fields
            .get(at)
            .is_some_and(|field| is_binary(field.data_type()));
        if !is_binary || !is_stored_as_text(column.ty) {
            continue;
        }
        let file = open()?;
        let only_this_column = ProjectionMask::roots(file.parquet_schema(), [at]);
        let batches = file
            .with_projection(only_this_column)
            .build()
            .map_err(reason)?;
        let mut row = 0_u64;
        for batch in batches {
            for values in batch.map_err(reason)?.columns() {
                let values = compute::cast(values, &DataType::BinaryView).map_err(reason)?;
                for bytes in values.as_binary_view_opt().into_iter().flatten() {
                    row += 1;
                    if bytes.is_some_and(|bytes| str::from_utf8(bytes).is_err()) {
                        return Err(format!(
                            "row {row}: column `{}` holds binary data that is not UTF-8 text; read it with a `Vec<u8>` field",
                            column.name.text
                        ));
                    }
                }
            }
        }
    }
    Ok(())
}

pub(super) fn reason(error: impl std::fmt::Display) -> String {
    error.to_string()
}

pub(super) fn is_binary(stored: &DataType) -> bool {
    match stored {
        DataType::Dictionary(_, values) => is_binary(values),
        DataType::Binary | DataType::LargeBinary | DataType::BinaryView => true,
        _ => false,
    }
}

fn is_stored_as_text(ty: Type) -> bool {
    ty.is_text() || matches!(ty, Type::Uuid | Type::Json)
}

/// The type to read a Parquet column as, if that keeps its meaning.
pub(super) fn converted(stored: &DataType, ty: Type) -> Option<DataType> {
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
        // `parquet_copy` has already made text of an array or a `UuidBytes`.
        Utf8 | LargeUtf8 | Utf8View => {
            is_stored_as_text(ty) || matches!(ty, Type::Array(_) | Type::UuidBytes)
        }
        Binary | LargeBinary | BinaryView => ty == Type::Bytes || is_stored_as_text(ty),
        FixedSizeBinary(_) => ty == Type::Bytes,
        Date32 | Date64 => ty == Type::Date,
        Time32(_) | Time64(_) => ty == Type::Time,
        Timestamp(..) => ty.is_timestamp(),
        _ => false,
    };
    fits.then(|| arrow_type(ty, Digits::default()))
}
