//! Values to and from Arrow.

use ::datafusion::arrow::array::{Array, ArrayRef, AsArray, RecordBatch};
use ::datafusion::arrow::compute::{CastOptions, cast_with_options};
use ::datafusion::arrow::datatypes::{
    DataType, Date32Type, Decimal128Type, Float64Type, Int64Type, SchemaRef, Time64NanosecondType,
    TimeUnit, TimestampMicrosecondType, TimestampNanosecondType,
};
use ::datafusion::scalar::ScalarValue;
use chrono::Timelike;

use super::failure;
use crate::error::Result;
use crate::types::{Cell, Cells, SqlValue};

pub(crate) fn scalar(value: &SqlValue) -> ScalarValue {
    let timestamp = |at: chrono::DateTime<chrono::Utc>| {
        ScalarValue::TimestampMicrosecond(Some(at.timestamp_micros()), None)
    };
    match value {
        // `Engine::fit` has replaced all of these but NULL.
        SqlValue::Null
        | SqlValue::List(_)
        | SqlValue::Array(_)
        | SqlValue::__UuidBytes(_)
        | SqlValue::__Absent
        | SqlValue::__Refused(_) => ScalarValue::Null,
        SqlValue::Bool(value) => (*value).into(),
        SqlValue::Int(value) => (*value).into(),
        SqlValue::UInt(value) => (*value).into(),
        // In SQL -0.0 equals 0.0, but not in Arrow. Adding 0.0 turns the first into the second.
        SqlValue::Float(value) => (*value + 0.0).into(),
        SqlValue::Bytes(bytes) => ScalarValue::Binary(Some(bytes.clone())),
        SqlValue::Date(date) => ScalarValue::Date32(Some(Date32Type::from_naive_date(*date))),
        SqlValue::Time(time) => ScalarValue::Time64Nanosecond(Some(
            i64::from(time.num_seconds_from_midnight()) * 1_000_000_000
                + i64::from(time.nanosecond()),
        )),
        SqlValue::Timestamp(at) => timestamp(at.and_utc()),
        SqlValue::TimestampUtc(at) => timestamp(*at),
        SqlValue::Decimal(value) => {
            ScalarValue::Decimal128(Some(value.mantissa()), 38, value.scale() as i8)
        }
        SqlValue::Text(_) | SqlValue::Uuid(_) | SqlValue::Json(_) => value.to_text().into(),
    }
}

/// A batch of results. Arrow has many types for one kind of value, so each column is first cast to
/// the one that `cell` reads.
pub(crate) struct Batch {
    schema: SchemaRef,
    columns: Vec<ArrayRef>,
    pub(super) rows: usize,
}

impl Batch {
    pub(crate) fn new(batch: &RecordBatch) -> Result<Self> {
        let exact = CastOptions {
            safe: false,
            ..CastOptions::default()
        };
        let columns = batch
            .columns()
            .iter()
            .map(|column| cast_with_options(column, &readable(column.data_type()), &exact));
        let columns = columns
            .collect::<Result<_, _>>()
            .map_err(|error| failure(error.into()))?;
        Ok(Self {
            schema: batch.schema(),
            columns,
            rows: batch.num_rows(),
        })
    }

    pub(crate) fn row(&self, row: usize) -> BatchRow<'_> {
        BatchRow { batch: self, row }
    }
}

fn readable(data_type: &DataType) -> DataType {
    use DataType::*;
    match data_type {
        Null | Int8 | Int16 | Int32 | UInt8 | UInt16 | UInt32 => Int64,
        UInt64 => Decimal128(20, 0),
        Float16 | Float32 => Float64,
        Decimal32(_, scale)
        | Decimal64(_, scale)
        | Decimal128(_, scale @ ..0)
        | Decimal256(_, scale) => Decimal128(38, *scale.max(&0)),
        Utf8 | LargeUtf8 => Utf8View,
        Binary | LargeBinary | FixedSizeBinary(_) => BinaryView,
        Date64 => Date32,
        Time32(_) | Time64(_) => Time64(TimeUnit::Nanosecond),
        Timestamp(TimeUnit::Second | TimeUnit::Millisecond, zone) => {
            Timestamp(TimeUnit::Microsecond, zone.clone())
        }
        Dictionary(_, values) => readable(values),
        other => other.clone(),
    }
}

pub(crate) struct BatchRow<'a> {
    batch: &'a Batch,
    row: usize,
}

fn cell(column: &ArrayRef, row: usize) -> Option<Cell<'_>> {
    let timestamp = |count: i64, per_second: i64| {
        Cell::Timestamp(
            count.div_euclid(per_second),
            (count.rem_euclid(per_second) * (1_000_000_000 / per_second)) as u32,
        )
    };
    Some(match column.data_type() {
        _ if column.is_null(row) => Cell::Null,
        DataType::Int64 => Cell::Int(column.as_primitive_opt::<Int64Type>()?.value(row)),
        DataType::Utf8View => Cell::Text(column.as_string_view_opt()?.value(row).as_bytes()),
        DataType::Float64 => Cell::Float(column.as_primitive_opt::<Float64Type>()?.value(row)),
        DataType::Boolean => Cell::Bool(column.as_boolean_opt()?.value(row)),
        DataType::Decimal128(_, scale) => Cell::Decimal(
            column.as_primitive_opt::<Decimal128Type>()?.value(row),
            (*scale).try_into().ok()?,
        ),
        DataType::BinaryView => Cell::Bytes(column.as_binary_view_opt()?.value(row)),
        DataType::Date32 => Cell::Date(column.as_primitive_opt::<Date32Type>()?.value(row)),
        DataType::Time64(_) => Cell::Time(
            column
                .as_primitive_opt::<Time64NanosecondType>()?
                .value(row),
        ),
        DataType::Timestamp(TimeUnit::Microsecond, _) => timestamp(
            column
                .as_primitive_opt::<TimestampMicrosecondType>()?
                .value(row),
            1_000_000,
        ),
        DataType::Timestamp(..) => timestamp(
            column
                .as_primitive_opt::<TimestampNanosecondType>()?
                .value(row),
            1_000_000_000,
        ),
        _ => return None,
    })
}

impl Cells for BatchRow<'_> {
    fn cell(&self, at: usize) -> Cell<'_> {
        self.batch
            .columns
            .get(at)
            .and_then(|column| cell(column, self.row))
            .unwrap_or(Cell::Other)
    }

    fn width(&self) -> usize {
        self.batch.columns.len()
    }

    fn describe(&self, at: usize) -> (String, String) {
        self.batch
            .schema
            .fields()
            .get(at)
            .map(|field| (field.name().clone(), field.data_type().to_string()))
            .unwrap_or_default()
    }
}
