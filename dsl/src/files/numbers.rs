//! Numbers as people write them: with either decimal mark, and with their digits in groups.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use rust_decimal::Decimal;

use super::DecimalMark;
use super::conventions::fits_neither;
use super::input::Reading;
use crate::types::{SqlValue, Type};

const OUT_OF_RANGE: &str = "it is out of range";

/// Signs that only ever group digits: plain, no-break and thin spaces, and apostrophes.
const GROUP_SIGNS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '\u{2019}'];

/// The number as Rust writes it, with a point and no groups, if it is one under this mark.
pub(super) fn standardize(text: &str, mark: DecimalMark) -> Option<Cow<'_, str>> {
    let (mark, other_mark) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    // Most numbers need no change.
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let after_digits = unsigned.trim_start_matches(|sign: char| sign.is_ascii_digit());
    if after_digits.is_empty()
        || (mark == '.' && after_digits.strip_prefix('.').is_some_and(is_digits))
    {
        return Some(text.into());
    }

    let text = text.replace('\u{2212}', "-");
    let (whole, fraction) = match text.split_once(mark) {
        Some((whole, fraction)) => (whole, Some(fraction)),
        None => (text.as_str(), None),
    };
    let mut separators = GROUP_SIGNS.into_iter().chain([other_mark]);
    let mut number = match separators.find(|separator| is_grouped(whole, *separator)) {
        Some(separator) => whole.replace(separator, ""),
        None => whole.to_owned(),
    };
    if number.contains(other_mark) {
        return None;
    }
    if let Some(fraction) = fraction {
        number.push('.');
        number.push_str(fraction);
    }
    number.parse::<f64>().is_ok().then_some(number.into())
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the digits stand in threes (`1,234,567`), or as in India (`12,34,567`).
fn is_grouped(whole: &str, separator: char) -> bool {
    let unsigned = whole.trim_start_matches(['-', '+']);
    let Some((leading, last)) = unsigned.rsplit_once(separator) else {
        return false;
    };
    let leads_in_groups_of = |size: usize| {
        let mut groups = leading.split(separator);
        groups.next().is_some_and(|first| first.len() <= size)
            && groups.all(|group| group.len() == size)
    };
    // `0,125` and `01.250` are fractions, but fixed-width reports write a thousand as `001,000`.
    let is_fraction = leading == "0" || (leading.starts_with('0') && separator != ',');
    !is_fraction
        && last.len() == 3
        && unsigned.split(separator).all(is_digits)
        && (leads_in_groups_of(3) || (leads_in_groups_of(2) && separator != '.'))
}

/// The value of a standardized number, for a field of this type.
pub(super) fn value(number: &str, ty: Type) -> Reading<SqlValue> {
    match ty {
        Type::F32 | Type::F64 => float(number, ty).map(SqlValue::Float),
        Type::Decimal => decimal(number).map(SqlValue::Decimal),
        _ => integer(number, ty).map(SqlValue::Int),
    }
}

fn integer(number: &str, ty: Type) -> Reading<i64> {
    let value = match number.parse() {
        Ok(value) => value,
        Err(_) => {
            let exact = decimal(number)?;
            // A spreadsheet writes a long number with an exponent, and drops its last digits.
            if !exact.is_integer() || number.contains(['e', 'E']) {
                return Err("it is not a whole number in digits".into());
            }
            i64::try_from(exact).map_err(|_| OUT_OF_RANGE)?
        }
    };
    if range(ty).contains(&value) {
        Ok(value)
    } else {
        Err(OUT_OF_RANGE.into())
    }
}

/// Whether the field is an integer's, and the text is bare digits that fit it, with or without a minus.
pub(super) fn is_plain_integer(text: &str, ty: Type) -> bool {
    ty.is_integer()
        && !text.starts_with('+')
        && text.parse().is_ok_and(|value| range(ty).contains(&value))
}

fn range(ty: Type) -> RangeInclusive<i64> {
    match ty {
        Type::I8 => i8::MIN.into()..=i8::MAX.into(),
        Type::I16 => i16::MIN.into()..=i16::MAX.into(),
        Type::I32 => i32::MIN.into()..=i32::MAX.into(),
        Type::U8 => 0..=u8::MAX.into(),
        Type::U16 => 0..=u16::MAX.into(),
        Type::U32 => 0..=u32::MAX.into(),
        Type::U64 => 0..=i64::MAX,
        _ => i64::MIN..=i64::MAX,
    }
}

/// False for `NaN` and `inf`, which only a float can hold.
fn has_digits(number: &str) -> bool {
    number.contains(|sign: char| sign.is_ascii_digit())
}

fn float(number: &str, ty: Type) -> Reading<f64> {
    let value: f64 = number.parse().map_err(|_| fits_neither::<DecimalMark>())?;
    let stored = if ty == Type::F32 {
        f64::from(value as f32)
    } else {
        value
    };
    if stored.is_infinite() && has_digits(number) {
        Err(OUT_OF_RANGE.into())
    } else {
        Ok(value)
    }
}

fn decimal(number: &str) -> Reading<Decimal> {
    if number.parse::<f64>().is_err() || !has_digits(number) {
        return Err(fits_neither::<DecimalMark>());
    }
    if number.contains(['e', 'E']) {
        Decimal::from_scientific(number)
    } else {
        Decimal::from_str_exact(number)
    }
    .map_err(|_| "it has more digits than a `Decimal` holds".into())
}
