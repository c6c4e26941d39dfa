//! Values to and from Arrow.

use ::datafusion::arrow::array::{
    Array, ArrayRef, AsArray, BinaryViewArray, BooleanArray, Date32Array, Decimal128Array,
    Float64Array, Int64Array, RecordBatch, StringViewArray, Time64NanosecondArray,
};
use ::datafusion::arrow::compute::{CastOptions, cast_with_options};
use ::datafusion::arrow::datatypes::{
    DataType, Date32Type, SchemaRef, TimeUnit, TimestampMicrosecondType, TimestampNanosecondType,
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
    columns: Vec<Column>,
    pub(super) rows: usize,
}

impl Batch {
    pub(crate) fn new(batch: &RecordBatch) -> Result<Self> {
        let exact = CastOptions {
            safe: false,
            ..CastOptions::default()
        };
        let columns = batch.columns().iter().map(|column| {
            cast_with_options(column, &readable(column.data_type()), &exact).map(Column::new)
        });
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

/// A column whose type is known, so that no cell need ask for it.
enum Column {
    Int(Int64Array),
    Text(StringViewArray),
    Float(Float64Array),
    Bool(BooleanArray),
    Decimal(Decimal128Array, u32),
    Bytes(BinaryViewArray),
    Date(Date32Array),
    Time(Time64NanosecondArray),
    /// With the number of its units in a second.
    Timestamp(Int64Array, i64),
    Other(ArrayRef),
}

impl Column {
    fn new(array: ArrayRef) -> Self {
        Self::of_known_type(&array).unwrap_or(Self::Other(array))
    }

    fn of_known_type(array: &ArrayRef) -> Option<Self> {
        Some(match array.data_type() {
            DataType::Int64 => Self::Int(array.as_primitive_opt()?.clone()),
            DataType::Utf8View => Self::Text(array.as_string_view_opt()?.clone()),
            DataType::Float64 => Self::Float(array.as_primitive_opt()?.clone()),
            DataType::Boolean => Self::Bool(array.as_boolean_opt()?.clone()),
            DataType::Decimal128(_, scale) => {
                Self::Decimal(array.as_primitive_opt()?.clone(), (*scale).try_into().ok()?)
            }
            DataType::BinaryView => Self::Bytes(array.as_binary_view_opt()?.clone()),
            DataType::Date32 => Self::Date(array.as_primitive_opt()?.clone()),
            DataType::Time64(_) => Self::Time(array.as_primitive_opt()?.clone()),
            DataType::Timestamp(TimeUnit::Microsecond, _) => {
                let counts = array.as_primitive_opt::<TimestampMicrosecondType>()?;
                Self::Timestamp(counts.reinterpret_cast(), 1_000_000)
            }
            DataType::Timestamp(..) => {
                let counts = array.as_primitive_opt::<TimestampNanosecondType>()?;
                Self::Timestamp(counts.reinterpret_cast(), 1_000_000_000)
            }
            _ => return None,
        })
    }

    fn cell(&self, row: usize) -> Cell<'_> {
        match self {
            Self::Int(array) if array.is_valid(row) => Cell::Int(array.value(row)),
            Self::Text(array) if array.is_valid(row) => Cell::Text(array.value(row).as_bytes()),
            Self::Float(array) if array.is_valid(row) => Cell::Float(array.value(row)),
            Self::Bool(array) if array.is_valid(row) => Cell::Bool(array.value(row)),
            Self::Decimal(array, scale) if array.is_valid(row) => {
                Cell::Decimal(array.value(row), *scale)
            }
            Self::Bytes(array) if array.is_valid(row) => Cell::Bytes(array.value(row)),
            Self::Date(array) if array.is_valid(row) => Cell::Date(array.value(row)),
            Self::Time(array) if array.is_valid(row) => Cell::Time(array.value(row)),
            Self::Timestamp(array, per_second) if array.is_valid(row) => {
                let count = array.value(row);
                let nanos = count.rem_euclid(*per_second) * (1_000_000_000 / per_second);
                Cell::Timestamp(count.div_euclid(*per_second), nanos as u32)
            }
            Self::Other(array) if array.is_valid(row) => Cell::Other,
            _ => Cell::Null,
        }
    }
}

impl Cells for BatchRow<'_> {
    fn cell(&self, at: usize) -> Cell<'_> {
        self.batch
            .columns
            .get(at)
            .map_or(Cell::Other, |column| column.cell(self.row))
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
