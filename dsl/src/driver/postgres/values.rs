//! Values to and from PostgreSQL.

use crate::dialect::Engine;
use std::borrow::Cow;

use bytes::{BufMut, BytesMut};
use tokio_postgres::types::{Format, FromSql, IsNull, ToSql, Type, to_sql_checked};

use crate::dialect_name::Dialect;
use crate::error::{BoxError, Result};
use crate::execute::job::Call;
use crate::render::slot::{InsertedColumn, array_literal};
use crate::types::{self, Cell, Cells, SqlValue};

#[derive(Debug)]
pub(super) enum Parameter<'a> {
    Value(Cow<'a, SqlValue>),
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
                .try_for_each(|value| engine.check(value))
                .map(|()| Parameter::Column(column)),
            None => slot.resolve(call.inputs, engine).map(Parameter::Value),
        })
        .collect()
}

impl Parameter<'_> {
    pub(super) fn sql_type(&self) -> Type {
        match self {
            Self::Value(value) => value_type(value),
            Self::Column(column) => array_types(column.ty).0,
        }
    }
}

/// The array that carries a field's values, and its element. What has no binary form here goes as text.
fn array_types(ty: types::Type) -> (Type, Type) {
    match ty {
        types::Type::Bool => (Type::BOOL_ARRAY, Type::BOOL),
        types::Type::Bytes => (Type::BYTEA_ARRAY, Type::BYTEA),
        _ if ty.is_integer() => (Type::INT8_ARRAY, Type::INT8),
        _ if ty.is_float() => (Type::FLOAT8_ARRAY, Type::FLOAT8),
        _ => (Type::TEXT_ARRAY, Type::TEXT),
    }
}

/// Text is sent with no type, as a quoted literal would be, so that it serves `char(n)`,
/// domains, native enums, `json` and arrays alike.
fn value_type(value: &SqlValue) -> Type {
    match value {
        SqlValue::Bool(_) => Type::BOOL,
        SqlValue::Int(_) => Type::INT8,
        SqlValue::Float(_) => Type::FLOAT8,
        SqlValue::Bytes(_) => Type::BYTEA,
        #[cfg(feature = "chrono")]
        SqlValue::Date(_) => Type::DATE,
        #[cfg(feature = "chrono")]
        SqlValue::Time(_) => Type::TIME,
        #[cfg(feature = "chrono")]
        SqlValue::Timestamp(_) => Type::TIMESTAMP,
        #[cfg(feature = "chrono")]
        SqlValue::TimestampUtc(_) => Type::TIMESTAMPTZ,
        #[cfg(feature = "uuid")]
        SqlValue::Uuid(_) => Type::UUID,
        #[cfg(feature = "rust_decimal")]
        SqlValue::Decimal(_) => Type::NUMERIC,
        _ => Type::UNKNOWN,
    }
}

fn write_value(value: &SqlValue, out: &mut BytesMut) -> IsNull {
    match value {
        SqlValue::Null => return IsNull::Yes,
        SqlValue::Bool(value) => out.put_u8((*value).into()),
        SqlValue::Int(value) => out.put_i64(*value),
        SqlValue::Float(value) => out.put_f64(*value),
        SqlValue::Bytes(bytes) => out.put_slice(bytes),
        SqlValue::Text(text) => out.put_slice(text.as_bytes()),
        SqlValue::List(values) => out.put_slice(array_literal(values.iter()).as_bytes()),
        #[cfg(feature = "chrono")]
        value @ SqlValue::TimestampUtc(_) => out.put_slice((value.to_text() + "+00").as_bytes()),
        value => out.put_slice(value.to_text().as_bytes()),
    }
    IsNull::No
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
    for value in column.values() {
        let start = out.len();
        out.put_i32(NULL_LENGTH);
        if matches!(write_value(value, out), IsNull::No) {
            let length = i32::try_from(out.len() - start - 4)?;
            out.get_mut(start..).unwrap_or_default().put_i32(length);
        }
    }
    Ok(IsNull::No)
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
            Self::Value(value)
                if !matches!(
                    **value,
                    SqlValue::Bool(_) | SqlValue::Int(_) | SqlValue::Float(_) | SqlValue::Bytes(_)
                ) =>
            {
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

struct Received<'a>(Cell<'a>);

impl<'a> FromSql<'a> for Received<'a> {
    #[inline]
    fn from_sql(sql_type: &Type, raw: &'a [u8]) -> Result<Self, BoxError> {
        Ok(Self(cell(sql_type, raw).unwrap_or(Cell::Other)))
    }

    #[inline]
    fn from_sql_null(_: &Type) -> Result<Self, BoxError> {
        Ok(Self(Cell::Null))
    }

    #[inline]
    fn accepts(_: &Type) -> bool {
        true
    }
}

#[inline]
fn cell<'a>(sql_type: &Type, raw: &'a [u8]) -> Option<Cell<'a>> {
    const DAYS_TO_2000: i32 = 10_957;
    let long = || Some(i64::from_be_bytes(raw.try_into().ok()?));
    Some(match *sql_type {
        Type::INT8 => Cell::Int(long()?),
        Type::INT4 => Cell::Int(i32::from_be_bytes(raw.try_into().ok()?).into()),
        Type::OID => Cell::Int(u32::from_be_bytes(raw.try_into().ok()?).into()),
        Type::INT2 => Cell::Int(i16::from_be_bytes(raw.try_into().ok()?).into()),
        Type::TEXT | Type::VARCHAR | Type::BPCHAR | Type::NAME | Type::JSON => Cell::Text(raw),
        Type::BOOL => Cell::Bool(raw != [0]),
        Type::FLOAT8 => Cell::Float(f64::from_be_bytes(raw.try_into().ok()?)),
        Type::FLOAT4 => Cell::Float(f32::from_be_bytes(raw.try_into().ok()?).into()),
        Type::NUMERIC => numeric(raw)?,
        Type::BYTEA | Type::UUID => Cell::Bytes(raw),
        Type::JSONB => Cell::Text(raw.strip_prefix(&[1])?),
        Type::DATE => {
            Cell::Date(i32::from_be_bytes(raw.try_into().ok()?).saturating_add(DAYS_TO_2000))
        }
        Type::TIME => Cell::Time(long()?.checked_mul(1000)?),
        Type::TIMESTAMP | Type::TIMESTAMPTZ => {
            let micros = long()?;
            Cell::Timestamp(
                micros.div_euclid(1_000_000) + i64::from(DAYS_TO_2000) * 86_400,
                micros.rem_euclid(1_000_000) as u32 * 1000,
            )
        }
        _ => return None,
    })
}

/// A header of four words, then digits in base 10,000, the first of which has the header's weight.
fn numeric(raw: &[u8]) -> Option<Cell<'static>> {
    /// More places than any Rust type keeps.
    const MOST_PLACES: u16 = 80;
    let word = |at: usize| {
        Some(u16::from_be_bytes(
            raw.get(2 * at..2 * at + 2)?.try_into().ok()?,
        ))
    };
    let (weight, sign, scale) = (i32::from(word(1)?.cast_signed()), word(2)?, word(3)?);
    match sign {
        0xC000 => return Some(Cell::Float(f64::NAN)),
        0xD000 => return Some(Cell::Float(f64::INFINITY)),
        0xF000 => return Some(Cell::Float(f64::NEG_INFINITY)),
        _ => {}
    }
    let digit = |power: i32| {
        let group = usize::try_from(weight - power.div_euclid(4))
            .ok()
            .and_then(|at| word(4 + at))
            .unwrap_or(0);
        (group / 10_u16.pow(power.rem_euclid(4) as u32) % 10) as u8
    };
    let powers = (-i32::from(scale.min(MOST_PLACES))..4 * (weight + 1).max(0)).rev();
    Some(
        powers
            .fold(Cell::Decimal(0, 0), |cell, power| {
                cell.push_digit(digit(power), power < 0)
            })
            .negated_if(sign != 0),
    )
}

impl Cells for tokio_postgres::Row {
    #[inline]
    fn cell(&self, at: usize) -> Cell<'_> {
        self.try_get(at).map_or(Cell::Other, |Received(cell)| cell)
    }

    fn width(&self) -> usize {
        self.len()
    }

    fn describe(&self, at: usize) -> (String, String) {
        self.columns()
            .get(at)
            .map(|column| {
                (
                    column.name().to_owned(),
                    column.type_().name().to_uppercase(),
                )
            })
            .unwrap_or_default()
    }
}
