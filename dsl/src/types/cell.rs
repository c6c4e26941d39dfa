//! One value of a result, in a form common to all drivers.

use super::sql_type::Codec;
use super::{SqlValue, Type};

/// A value borrowed from a driver's row.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cell<'a> {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    /// Digits, and how many of them follow the point. Also carries integers above `i64::MAX`.
    Decimal(i128, u32),
    /// Not yet checked to be UTF-8.
    Text(&'a [u8]),
    Bytes(&'a [u8]),
    /// Days since 1970.
    Date(i32),
    /// Nanoseconds since midnight.
    Time(i64),
    /// Seconds since 1970, and nanoseconds.
    Timestamp(i64, u32),
    /// An array, or a row inside one, in a driver's own form.
    Array(&'a [u8], &'static ArrayFormat),
    /// A type or a value that no Rust type maps.
    Other,
}

/// How a driver reads its arrays.
#[derive(Debug)]
pub struct ArrayFormat {
    /// Hands over each element in turn.
    pub(crate) elements: for<'c> fn(&'c [u8], EachPart<'_, 'c>) -> Result<(), Mismatch>,
}

pub(crate) type EachElement<'a> = &'a mut dyn FnMut(Cell<'_>) -> Result<(), Mismatch>;

/// The same, for cells that live as long as their array.
pub(crate) type EachPart<'a, 'c> = &'a mut dyn FnMut(Cell<'c>) -> Result<(), Mismatch>;

impl PartialEq for ArrayFormat {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// Why a cell does not fit a Rust type.
#[derive(Debug, Clone, Copy)]
pub enum Mismatch {
    Type,
    Range,
    Format,
    /// It is no array of one dimension, or an element is of another type.
    Elements,
    NullElement,
    /// It is the text of no variant of an enum.
    Label,
    /// It is in this stored form, which its field does not declare.
    Form(super::StoredForm),
}

impl<'a> Cell<'a> {
    pub(crate) fn text(self) -> Result<&'a str, Mismatch> {
        match self {
            Self::Text(bytes) => std::str::from_utf8(bytes).map_err(|_| Mismatch::Format),
            _ => Err(Mismatch::Type),
        }
    }

    /// The value of this type that it holds, ready to be bound.
    pub(crate) fn to_value(self, ty: Type) -> Result<SqlValue, Mismatch> {
        fn via<B: Codec>(cell: Cell<'_>) -> Result<SqlValue, Mismatch> {
            B::decode(cell).map(B::encode)
        }
        match (self, ty) {
            (Self::Null, _) => Ok(SqlValue::Null),
            (Self::Bool(_), _) => via::<bool>(self),
            // Another program's boolean may be any number.
            _ if ty.is_integer() || ty == Type::Bool => {
                via::<i64>(self).or_else(|_| via::<u64>(self))
            }
            (_, Type::F32 | Type::F64) => via::<f64>(self),
            (_, Type::Bytes) => via::<Vec<u8>>(self),
            (_, Type::Text | Type::Defined(_) | Type::Json)
            | (Self::Text(_), Type::Uuid | Type::Array(_)) => via::<String>(self),
            #[cfg(feature = "rust_decimal")]
            (_, Type::Decimal) => via::<rust_decimal::Decimal>(self),
            #[cfg(feature = "uuid")]
            (_, Type::Uuid) => via::<uuid::Uuid>(self),
            #[cfg(feature = "uuid")]
            (_, Type::UuidBytes) => via::<super::uuid::UuidBytes>(self),
            #[cfg(feature = "chrono")]
            (_, Type::Date) => via::<chrono::NaiveDate>(self),
            #[cfg(feature = "chrono")]
            (_, Type::Time) => via::<chrono::NaiveTime>(self),
            #[cfg(feature = "chrono")]
            (_, Type::Timestamp) => via::<chrono::NaiveDateTime>(self),
            #[cfg(feature = "chrono")]
            (_, Type::TimestampUtc) => via::<chrono::DateTime<chrono::Utc>>(self),
            _ => Err(Mismatch::Type),
        }
    }

    /// False if [`to_value`](Self::to_value) rounded a decimal to give this value.
    pub(crate) fn is_exactly(self, value: &SqlValue) -> bool {
        let Self::Decimal(digits, scale) = self else {
            return true;
        };
        let kept = match value {
            // A float prints the fewest digits that tell it from others, so these are the decimal's unless it had more.
            SqlValue::Float(value) => {
                Cell::parse_decimal(value.to_string().as_bytes()).as_decimal()
            }
            #[cfg(feature = "rust_decimal")]
            SqlValue::Decimal(value) => Some((value.mantissa(), value.scale())),
            _ => return true,
        };
        kept.and_then(|(kept, places)| {
            kept.checked_mul(10_i128.checked_pow(scale.checked_sub(places)?)?)
        }) == Some(digits)
            || digits == 0
    }

    fn as_decimal(self) -> Option<(i128, u32)> {
        if let Self::Decimal(digits, scale) = self {
            Some((digits, scale))
        } else {
            None
        }
    }

    /// Appends one digit to a decimal. Fraction digits past what an `i128` holds are dropped,
    /// which is far beyond what any Rust type keeps.
    pub(crate) fn push_digit(self, digit: u8, fraction: bool) -> Self {
        let Self::Decimal(digits, scale) = self else {
            return self;
        };
        if digits < 10_i128.pow(37) {
            Self::Decimal(digits * 10 + i128::from(digit), scale + u32::from(fraction))
        } else if fraction {
            self
        } else {
            Self::Other
        }
    }

    pub(crate) fn negated_if(self, negative: bool) -> Self {
        match self {
            Self::Decimal(digits, scale) if negative => Self::Decimal(-digits, scale),
            _ => self,
        }
    }

    /// Reads `[-]digits[.digits]`.
    pub(crate) fn parse_decimal(text: &[u8]) -> Self {
        let unsigned = text.strip_prefix(b"-").unwrap_or(text);
        let (mut cell, mut fraction) = (Self::Decimal(0, 0), false);
        for &byte in unsigned {
            match byte {
                b'0'..=b'9' => cell = cell.push_digit(byte - b'0', fraction),
                b'.' if !fraction => fraction = true,
                _ => return Self::Other,
            }
        }
        if unsigned.iter().any(u8::is_ascii_digit) {
            cell.negated_if(unsigned.len() < text.len())
        } else {
            Self::Other
        }
    }
}
