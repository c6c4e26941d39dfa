//! Exact decimals.

use rust_decimal::Decimal;

use super::cell::Mismatch;
use super::sql_type::{Codec, builtin, listable};
use super::{Cell, SqlValue};

builtin!(Decimal, Decimal);
listable!(Decimal);

/// Reads a float to the 15 digits that it holds exactly, which also drops the noise of float sums.
pub(crate) fn from_float(value: f64) -> Option<Decimal> {
    // Most have few digits after the point. One division of two exact floats gives the float nearest to such a decimal.
    let scaled = (value * 1e6).round();
    if scaled.abs() < 1e15 && scaled / 1e6 == value {
        return Some(Decimal::new(scaled as i64, 6).normalize());
    }
    let text = format!("{value:.14e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let digits: i128 = mantissa.replace('.', "").parse().ok()?;
    let scale = 14 - exponent.parse::<i32>().ok()?;
    let exact = match u32::try_from(scale) {
        Ok(scale) => from_digits(digits, scale),
        Err(_) => from_digits(
            digits.checked_mul(10_i128.checked_pow(scale.unsigned_abs())?)?,
            0,
        ),
    };
    exact.map(|value| value.normalize())
}

/// Rounds away the fraction digits that a `Decimal` has no room for.
fn from_digits(digits: i128, scale: u32) -> Option<Decimal> {
    (0..=scale).find_map(|dropped| {
        let rounded = 10_i128.checked_pow(dropped).map_or(Some(0), |unit| {
            Some(digits.checked_add(digits.signum() * (unit / 2))? / unit)
        })?;
        Decimal::try_from_i128_with_scale(rounded, scale - dropped).ok()
    })
}

impl Codec for Decimal {
    fn encode(self) -> SqlValue {
        SqlValue::Decimal(self)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        /// A longer scale is the padding of a very wide column, not the user's choice.
        const LONGEST_KEPT_SCALE: u32 = 18;
        match cell {
            Cell::Int(value) => Ok(value.into()),
            Cell::Float(value) => from_float(value).ok_or(Mismatch::Range),
            Cell::Decimal(digits, scale) => {
                let value = from_digits(digits, scale).ok_or(Mismatch::Range)?;
                Ok(if scale > LONGEST_KEPT_SCALE {
                    value.normalize()
                } else {
                    value
                })
            }
            Cell::Text(text) => {
                Self::decode(Cell::parse_decimal(text)).map_err(|_| Mismatch::Format)
            }
            _ => Err(Mismatch::Type),
        }
    }
}
