//! Values from PostgreSQL, in its binary forms.

use bytes::Buf;
use tokio_postgres::types::{FromSql, Kind, Type};

use crate::error::BoxError;
use crate::types::cell::{ArrayFormat, EachPart, Mismatch};
use crate::types::{Cell, Cells};

struct Received<'a>(Cell<'a>);

impl<'a> FromSql<'a> for Received<'a> {
    fn from_sql(sql_type: &Type, raw: &'a [u8]) -> Result<Self, BoxError> {
        Ok(Self(cell(sql_type, raw).unwrap_or(Cell::Other)))
    }

    fn from_sql_null(_: &Type) -> Result<Self, BoxError> {
        Ok(Self(Cell::Null))
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}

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
        Type::RECORD => Cell::Array(raw, &FIELDS),
        Type::RECORD_ARRAY => Cell::Array(raw, &OF_BUILTINS),
        Type::TIME => Cell::Time(long()?.checked_mul(1000)?),
        Type::TIMESTAMP | Type::TIMESTAMPTZ => {
            let micros = long()?;
            Cell::Timestamp(
                micros.div_euclid(1_000_000) + i64::from(DAYS_TO_2000) * 86_400,
                micros.rem_euclid(1_000_000) as u32 * 1000,
            )
        }
        _ => match sql_type.kind() {
            Kind::Array(element) if is_label(element) => Cell::Array(raw, &OF_TEXT),
            Kind::Array(_) => Cell::Array(raw, &OF_BUILTINS),
            _ if is_label(sql_type) => Cell::Text(raw),
            _ => return None,
        },
    })
}

/// Whether a type that the database defines is sent as its text. Only the user's own SQL leaves one uncast.
fn is_label(sql_type: &Type) -> bool {
    matches!(sql_type.kind(), Kind::Enum(_)) || sql_type.name() == "citext"
}

static OF_BUILTINS: ArrayFormat = ArrayFormat {
    elements: |raw, each| elements(raw, None, each),
};
static OF_TEXT: ArrayFormat = ArrayFormat {
    elements: |raw, each| elements(raw, Some(Type::TEXT), each),
};

static FIELDS: ArrayFormat = ArrayFormat { elements: fields };

fn word(raw: &mut &[u8]) -> Result<i32, Mismatch> {
    raw.try_get_i32().map_err(|_| Mismatch::Elements)
}

/// A value inside another follows its length, which is -1 for NULL.
fn part<'c>(raw: &mut &'c [u8], sql_type: &Type) -> Result<Cell<'c>, Mismatch> {
    Ok(match usize::try_from(word(raw)?) {
        Ok(size) => {
            cell(sql_type, raw.split_off(..size).ok_or(Mismatch::Elements)?).unwrap_or(Cell::Other)
        }
        Err(_) => Cell::Null,
    })
}

/// An array's header names its dimensions and its elements' type.
fn elements<'c>(
    mut raw: &'c [u8],
    sql_type: Option<Type>,
    each: EachPart<'_, 'c>,
) -> Result<(), Mismatch> {
    let (dimensions, _has_nulls, oid) = (word(&mut raw)?, word(&mut raw)?, word(&mut raw)?);
    let length = match dimensions {
        0 => return Ok(()),
        1 => (word(&mut raw)?, word(&mut raw)?).0,
        _ => return Err(Mismatch::Elements),
    };
    let sql_type = sql_type
        .or_else(|| Type::from_oid(oid.cast_unsigned()))
        .ok_or(Mismatch::Elements)?;
    (0..length).try_for_each(|_| each(part(&mut raw, &sql_type)?))
}

/// A `ROW(..)` gives the number of its fields, and each one's type before its value.
fn fields<'c>(mut raw: &'c [u8], each: EachPart<'_, 'c>) -> Result<(), Mismatch> {
    (0..word(&mut raw)?).try_for_each(|_| {
        let sql_type = Type::from_oid(word(&mut raw)?.cast_unsigned()).unwrap_or(Type::VOID);
        each(part(&mut raw, &sql_type)?)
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
