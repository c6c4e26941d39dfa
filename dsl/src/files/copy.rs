//! The Arrow types of a text file's columns, and its cleaned copy in Parquet.

use std::fs::File;
use std::sync::Arc;

use ::datafusion::arrow::array::{RecordBatch, new_empty_array};
use ::datafusion::arrow::datatypes::{DataType, Field, Schema, SchemaRef, TimeUnit};
use ::datafusion::error::Result;
use ::datafusion::parquet::arrow::ArrowWriter;
use ::datafusion::scalar::ScalarValue;

use super::input::Reading;
use crate::driver::datafusion::cells::scalar;
use crate::schema::TableDef;
use crate::types::{SqlValue, Type};

/// The most digits that a decimal column has before and after its point.
#[derive(Clone, Copy, Default)]
pub(super) struct Digits {
    whole: u32,
    fraction: u32,
}

impl Digits {
    pub(super) fn widen(&mut self, value: &SqlValue) {
        if let SqlValue::Decimal(value) = value {
            let all = value
                .mantissa()
                .unsigned_abs()
                .checked_ilog10()
                .unwrap_or(0)
                + 1;
            *self = self.widest(Self {
                whole: all.saturating_sub(value.scale()),
                fraction: value.scale(),
            });
        }
    }

    pub(super) fn widest(self, other: Self) -> Self {
        Self {
            whole: self.whole.max(other.whole),
            fraction: self.fraction.max(other.fraction),
        }
    }
}

pub(super) fn arrow_type(ty: Type, digits: Digits) -> DataType {
    match ty {
        Type::Bool => DataType::Boolean,
        Type::U32 | Type::I64 | Type::U64 => DataType::Int64,
        _ if ty.is_integer() => DataType::Int32,
        Type::F32 => DataType::Float32,
        Type::F64 => DataType::Float64,
        Type::Decimal => DataType::Decimal128(
            (digits.whole + digits.fraction + 1).min(38) as u8,
            digits.fraction as i8,
        ),
        Type::Bytes => DataType::Binary,
        Type::Date => DataType::Date32,
        Type::Time => DataType::Time64(TimeUnit::Nanosecond),
        Type::Timestamp | Type::TimestampUtc => DataType::Timestamp(TimeUnit::Microsecond, None),
        _ => DataType::Utf8,
    }
}

pub(super) fn schema(table: &TableDef, digits: &[Digits]) -> Schema {
    let fields =
        table.columns.iter().zip(digits).map(|(column, digits)| {
            Field::new(column.name.text, arrow_type(column.ty, *digits), true)
        });
    Schema::new(fields.collect::<Vec<_>>())
}

pub(super) struct CopyWriter {
    writer: ArrowWriter<File>,
    schema: SchemaRef,
    columns: Vec<Vec<ScalarValue>>,
}

fn reason(error: impl std::fmt::Display) -> String {
    format!("its cleaned copy could not be written: {error}")
}

impl CopyWriter {
    pub(super) fn new(file: File, schema: Schema) -> Reading<Self> {
        let (columns, schema) = (vec![Vec::new(); schema.fields().len()], Arc::new(schema));
        Ok(Self {
            writer: ArrowWriter::try_new(file, schema.clone(), None).map_err(reason)?,
            schema,
            columns,
        })
    }

    pub(super) fn push(&mut self, row: &[SqlValue]) -> Reading<()> {
        const BATCH_ROWS: usize = 8192;
        for ((column, field), value) in self.columns.iter_mut().zip(self.schema.fields()).zip(row) {
            column.push(typed(value, field.data_type()).map_err(reason)?);
        }
        if self
            .columns
            .first()
            .is_some_and(|column| column.len() >= BATCH_ROWS)
        {
            self.flush().map_err(reason)
        } else {
            Ok(())
        }
    }

    fn flush(&mut self) -> Result<()> {
        const GROUP_BYTES: usize = 8 << 20;
        let array = |(column, field): (&mut Vec<_>, &Arc<Field>)| {
            if column.is_empty() {
                Ok(new_empty_array(field.data_type()))
            } else {
                ScalarValue::iter_to_array(column.drain(..))
            }
        };
        let arrays = self
            .columns
            .iter_mut()
            .zip(self.schema.fields())
            .map(array)
            .collect::<Result<_>>()?;
        self.writer
            .write(&RecordBatch::try_new(self.schema.clone(), arrays)?)?;
        if self.writer.memory_size() > GROUP_BYTES {
            self.writer.flush()?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Reading<()> {
        self.flush().map_err(reason)?;
        self.writer.close().map(drop).map_err(reason)
    }
}

/// Converts a value to its column's Arrow type. DataFusion's own cast would build an array for each
/// value, which is too slow.
fn typed(value: &SqlValue, data_type: &DataType) -> Result<ScalarValue> {
    Ok(match (scalar(value), data_type) {
        (ScalarValue::Null, _) => ScalarValue::try_from(data_type)?,
        (ScalarValue::Int64(value), DataType::Int32) => {
            ScalarValue::Int32(value.map(|value| value as i32))
        }
        (ScalarValue::Float64(value), DataType::Float32) => {
            ScalarValue::Float32(value.map(|value| value as f32))
        }
        (
            ScalarValue::Decimal128(Some(digits), _, own),
            &DataType::Decimal128(precision, scale),
        ) => {
            let scaled = u32::try_from(scale - own)
                .ok()
                .and_then(|places| digits.checked_mul(10_i128.checked_pow(places)?));
            let fits =
                scaled.filter(|scaled| scaled.unsigned_abs() < 10_u128.pow(precision.into()));
            ScalarValue::Decimal128(
                Some(fits.ok_or_else(|| {
                    ::datafusion::common::exec_datafusion_err!(
                        "a decimal column needs more than 38 digits"
                    )
                })?),
                precision,
                scale,
            )
        }
        (scalar, _) => scalar,
    })
}
