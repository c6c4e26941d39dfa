//! Values to PostgreSQL.

use crate::dialect::Engine;

use bytes::{BufMut, BytesMut};
use tokio_postgres::types::{Format, IsNull, ToSql, Type, to_sql_checked};

use crate::dialect_name::Dialect;
use crate::error::{BoxError, Result};
use crate::execute::job::Call;
use crate::render::slot::InsertedColumn;
use crate::types::array_text::array_literal;
use crate::types::{self, Sent, SqlValue};

#[derive(Debug)]
pub(super) enum Parameter<'a> {
    Value(Sent<'a>),
    /// One column of a bulk insert, as an array.
    Column(InsertedColumn<'a>),
}

pub(super) fn parameters(call: Call<'_>) -> Result<Vec<Parameter<'_>>> {
    let engine = Engine::of(Dialect::Postgres);
    call.rendered
        .slots
        .iter()
        .map(|slot| match slot.inserted_column(call.inputs) {
            Some(column) => column
                .values()
                .try_for_each(|value| engine.fit_sent(value).map(drop))
                .map(|()| Parameter::Column(column)),
            None => slot.resolve(call.inputs, engine).map(Parameter::Value),
        })
        .collect()
}

impl Parameter<'_> {
    /// Whether it is sent as the text of an array with a NULL in it.
    pub(super) fn has_null_element(&self) -> bool {
        let has_one = |value: &Sent<'_>| match value {
            Sent::Other(value) => {
                matches!(&**value, SqlValue::Array(elements) if elements.contains(&SqlValue::Null))
            }
            _ => false,
        };
        match self {
            Self::Value(value) => has_one(value),
            Self::Column(column) => {
                column.ty.is_some_and(types::Type::is_list)
                    && column.values().any(|value| has_one(&value))
            }
        }
    }

    pub(super) fn is_timestamp(&self) -> bool {
        match self {
            #[cfg(feature = "chrono")]
            Self::Value(Sent::Other(value)) => {
                matches!(&**value, SqlValue::Timestamp(_) | SqlValue::TimestampUtc(_))
            }
            Self::Value(_) => false,
            Self::Column(column) => column.ty.is_some_and(types::Type::is_timestamp),
        }
    }

    pub(super) fn sql_type(&self) -> Type {
        match self {
            Self::Value(value) => value_type(value),
            Self::Column(column) => array_types(column.ty).0,
        }
    }
}

/// The array that carries a field's values, and its element. What has no binary form here goes as text.
fn array_types(ty: Option<types::Type>) -> (Type, Type) {
    let ty = ty.unwrap_or(types::Type::Bool);
    match ty {
        types::Type::Bool => (Type::BOOL_ARRAY, Type::BOOL),
        types::Type::Bytes => (Type::BYTEA_ARRAY, Type::BYTEA),
        types::Type::I32 => (Type::INT4_ARRAY, Type::INT4),
        _ if ty.is_integer() => (Type::INT8_ARRAY, Type::INT8),
        _ if ty.is_float() => (Type::FLOAT8_ARRAY, Type::FLOAT8),
        _ => (Type::TEXT_ARRAY, Type::TEXT),
    }
}

/// Text is sent with no type, as a quoted literal would be, so that it serves `char(n)`,
/// domains, native enums, `json` and arrays alike.
fn value_type(value: &Sent<'_>) -> Type {
    match value {
        Sent::Bool(_) => Type::BOOL,
        Sent::Int(_) => Type::INT8,
        Sent::Float(_) => Type::FLOAT8,
        Sent::Null | Sent::Text(_) => Type::UNKNOWN,
        Sent::Other(value) => other_type(value),
    }
}

fn other_type(value: &SqlValue) -> Type {
    match value {
        SqlValue::Bytes(_) => Type::BYTEA,
        #[cfg(feature = "chrono")]
        SqlValue::Date(_) => Type::DATE,
        #[cfg(feature = "chrono")]
        SqlValue::Time(_) => Type::TIME,
        // A timestamp takes its column's type. A cast between `timestamp` and `timestamptz` would go through the session's zone.
        #[cfg(feature = "uuid")]
        SqlValue::Uuid(_) => Type::UUID,
        #[cfg(feature = "rust_decimal")]
        SqlValue::Decimal(_) => Type::NUMERIC,
        _ => Type::UNKNOWN,
    }
}

fn write_value(value: &Sent<'_>, out: &mut BytesMut) -> IsNull {
    match value {
        Sent::Null => return IsNull::Yes,
        Sent::Bool(value) => out.put_u8((*value).into()),
        Sent::Int(value) => out.put_i64(*value),
        Sent::Float(value) => out.put_f64(*value),
        Sent::Text(text) => out.put_slice(text.as_bytes()),
        Sent::Other(value) => write_other(value, out),
    }
    IsNull::No
}

fn write_other(value: &SqlValue, out: &mut BytesMut) {
    match value {
        SqlValue::Bytes(bytes) => out.put_slice(bytes),
        SqlValue::List(values) | SqlValue::Array(values) => {
            out.put_slice(array_literal(values.iter()).as_bytes())
        }
        #[cfg(feature = "chrono")]
        value @ (SqlValue::Timestamp(_) | SqlValue::TimestampUtc(_)) => {
            out.put_slice((value.to_text() + "+00").as_bytes())
        }
        value => out.put_slice(value.to_text().as_bytes()),
    }
}

/// In the binary form. In the text form, a session with `array_nulls` off would store NULL as a word.
fn write_array(column: InsertedColumn<'_>, out: &mut BytesMut) -> Result<IsNull, BoxError> {
    const NULL_LENGTH: i32 = -1;
    let (dimensions, may_hold_nulls, first_index) = (1, 1, 1);
    let length = column.values().len().try_into()?;
    for word in [
        dimensions,
        may_hold_nulls,
        array_types(column.ty).1.oid(),
        length,
        first_index,
    ] {
        out.put_u32(word);
    }
    let engine = Engine::of(Dialect::Postgres);
    // Each element follows its length. `parameters` has checked them, and only the other kinds can change.
    for value in column.values() {
        match (column.ty, value) {
            (None, value) => out.extend_from_slice(&[0, 0, 0, 1, value.is_absent().into()]),
            (Some(types::Type::I32), Sent::Int(value)) => {
                write_element(&i32::try_from(value)?.to_be_bytes(), out)?
            }
            (_, Sent::Int(value)) => write_element(&value.to_be_bytes(), out)?,
            (_, Sent::Float(value)) => write_element(&value.to_be_bytes(), out)?,
            (_, Sent::Text(text)) => write_element(text.as_bytes(), out)?,
            (_, value) => {
                let start = out.len();
                out.put_i32(NULL_LENGTH);
                if matches!(write_value(&engine.fit_sent(value)?, out), IsNull::No) {
                    let length = i32::try_from(out.len() - start - 4)?;
                    out.get_mut(start..).unwrap_or_default().put_i32(length);
                }
            }
        }
    }
    Ok(IsNull::No)
}

#[inline(always)]
fn write_element(bytes: &[u8], out: &mut BytesMut) -> Result<(), BoxError> {
    out.extend_from_slice(&i32::try_from(bytes.len())?.to_be_bytes());
    out.extend_from_slice(bytes);
    Ok(())
}

impl ToSql for Parameter<'_> {
    fn to_sql(&self, _: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
        match self {
            Self::Value(value) => Ok(write_value(value, out)),
            Self::Column(column) => write_array(*column, out),
        }
    }

    fn encode_format(&self, _: &Type) -> Format {
        match self {
            Self::Value(Sent::Null | Sent::Text(_)) => Format::Text,
            Self::Value(Sent::Other(value)) if !matches!(**value, SqlValue::Bytes(_)) => {
                Format::Text
            }
            _ => Format::Binary,
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}
