//! The value of a field's `default`, and whether a live column has the same one.

use super::literal::Literal;
use super::model::Column;
use crate::types::sql_type::Codec;
use crate::types::{Cell, SqlValue, Type};

pub(crate) fn parse(text: &str, ty: Type) -> Option<SqlValue> {
    match ty {
        _ if ty.is_integer() => (text.parse().map(SqlValue::Int))
            .or_else(|_| text.parse().map(SqlValue::UInt))
            .ok(),
        Type::F32 => text
            .parse()
            .ok()
            .filter(|number: &f32| number.is_finite())
            .map(Codec::encode),
        Type::F64 => text
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
            .map(Codec::encode),
        #[cfg(feature = "rust_decimal")]
        Type::Decimal if text.contains(['e', 'E']) => rust_decimal::Decimal::from_scientific(text)
            .ok()
            .map(Codec::encode),
        // MariaDB pads a fraction with more zeros than a `Decimal` holds.
        #[cfg(feature = "rust_decimal")]
        Type::Decimal => {
            let short = if text.contains('.') {
                text.trim_end_matches('0')
            } else {
                text
            };
            rust_decimal::Decimal::from_str_exact(short)
                .ok()
                .map(Codec::encode)
        }
        #[cfg(feature = "uuid")]
        Type::Uuid | Type::UuidBytes => text.parse().ok().map(SqlValue::Uuid),
        #[cfg(feature = "serde_json")]
        Type::Json => serde_json::from_str::<serde_json::Value>(text)
            .ok()
            .map(Codec::encode),
        _ => Cell::Text(text.as_bytes()).to_value(ty).ok(),
    }
}

/// Whether a live default is surely another value than the declared one, which has been fitted to the engine.
/// An engine may rewrite or round a default, so whatever is in doubt passes.
pub(super) fn differs(
    declared: &SqlValue,
    field: &Column,
    live: &Literal,
    live_type: &str,
) -> bool {
    compare(declared, field, live, live_type) == Some(false)
}

/// Whether the two are equal, if that can be told.
fn compare(declared: &SqlValue, field: &Column, live: &Literal, live_type: &str) -> Option<bool> {
    let ty = field.ty();
    let text = match (live, declared) {
        (Literal::Bytes(live), SqlValue::Bytes(declared)) => return Some(live == declared),
        (_, SqlValue::Bytes(_)) => return None,
        (Literal::Bare(text), _) if ty.is_number() || ty == Type::Bool => text,
        (Literal::Text(text), _) => text,
        _ => return None,
    };
    // A type such as `DECIMAL(10, 2)` or `DATETIME` rounds the fraction of the default that it is given.
    let may_be_rounded = !field.sql_type.is_empty() && declared.to_text().contains('.');
    match (ty, declared) {
        (_, SqlValue::Bool(declared)) => Some(match text.as_str() {
            "true" => *declared,
            "false" => !*declared,
            number => *declared == (number.parse::<i64>().ok()? != 0),
        }),
        (Type::Array(_), _) => {
            let is_empty = |text: &str| {
                let inside = text
                    .trim()
                    .strip_prefix(['[', '{'])?
                    .strip_suffix([']', '}'])?;
                Some(inside.trim().is_empty())
            };
            let declared_empty = match declared {
                SqlValue::Array(values) => values.is_empty(),
                _ => is_empty(&declared.to_text())?,
            };
            let live_empty = is_empty(text)?;
            (declared_empty || live_empty).then_some(declared_empty == live_empty)
        }
        (Type::Text | Type::Defined(_), SqlValue::Text(declared)) => match live_type {
            // These drop trailing spaces, and the first may ignore case.
            "enum" | "char" | "bpchar" => {
                Some(declared.trim_end().to_lowercase() == text.trim_end().to_lowercase())
            }
            // PostgreSQL rewrites a value of a named type, as `'60 min'` to `'01:00:00'`.
            _ if is_named(ty) && !live_type.ends_with("text") && !live_type.ends_with("char") => {
                None
            }
            _ => Some(declared == text),
        },
        (_, SqlValue::Float(declared)) => {
            // The catalog may show only 6 digits of a FLOAT, and 15 of a DOUBLE.
            let error = if ty == Type::F32 { 1e-5 } else { 1e-14 };
            let live = text.parse::<f64>().ok().filter(|_| declared.is_finite())?;
            let has_scale = field.sql_type.contains(',');
            (!has_scale).then_some((live - declared).abs() <= declared.abs() * error)
        }
        #[cfg(feature = "rust_decimal")]
        (_, SqlValue::Decimal(declared)) => {
            let SqlValue::Decimal(live) = parse(text, ty)? else {
                return None;
            };
            let places = text
                .split_once('.')
                .map_or(0, |(_, fraction)| fraction.len());
            let was_rounded = may_be_rounded && declared.normalize().scale() as usize > places;
            (!was_rounded).then_some(live == *declared)
        }
        #[cfg(feature = "serde_json")]
        (_, SqlValue::Json(declared)) => Some(same_json(
            &serde_json::from_str(declared).ok()?,
            &serde_json::from_str(text).ok()?,
        )),
        // PostgreSQL shows an old instant with an offset in seconds, which we do not read.
        _ if may_be_rounded || text.matches(':').count() > 3 => None,
        _ => Some(parse(text, ty)?.to_text() == declared.to_text()),
    }
}

fn is_named(ty: Type) -> bool {
    matches!(ty, Type::Defined(definition) if definition.labels.is_none())
}

/// `jsonb` rewrites numbers, as `1e2` to `100`.
#[cfg(feature = "serde_json")]
fn same_json(a: &serde_json::Value, b: &serde_json::Value) -> bool {
    use serde_json::Value::{Array, Number, Object};
    match (a, b) {
        (Number(a), Number(b)) => a.as_f64() == b.as_f64(),
        (Array(a), Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_json(a, b)),
        (Object(a), Object(b)) => {
            a.len() == b.len()
                && a.iter()
                    .all(|(key, a)| b.get(key).is_some_and(|b| same_json(a, b)))
        }
        _ => a == b,
    }
}
