//! Booleans, numbers, text and bytes.

use super::cell::Mismatch;
use super::sql_type::{Codec, builtin, listable};
use super::{Cell, SqlValue};

builtin!(bool, Bool);
builtin!(f32, F32);
builtin!(f64, F64);
builtin!(
    String,
    Text,
    fn __as_text(&self) -> Option<&str> {
        Some(self)
    }
);
builtin!(Vec<u8>, Bytes);
listable!(
    bool,
    i8,
    i16,
    i32,
    i64,
    u16,
    u32,
    u64,
    f32,
    f64,
    String,
    Vec<u8>
);

/// Engines return some integer results as decimals or floats; only whole ones are accepted.
fn whole(cell: Cell<'_>) -> Result<i128, Mismatch> {
    const LARGEST_EXACT_FLOAT: f64 = 9_007_199_254_740_992.0;
    match cell {
        Cell::Int(value) => Ok(value.into()),
        Cell::Decimal(0, _) => Ok(0),
        Cell::Decimal(digits, scale) => match 10_i128.checked_pow(scale) {
            Some(unit) if digits % unit == 0 => Ok(digits / unit),
            _ => Err(Mismatch::Range),
        },
        Cell::Float(value) if value.fract() == 0.0 && value.abs() <= LARGEST_EXACT_FLOAT => {
            Ok(value as i128)
        }
        Cell::Float(_) => Err(Mismatch::Range),
        _ => Err(Mismatch::Type),
    }
}

macro_rules! integers {
    ($($rust:ty => $sql:ident),*) => {$(
        builtin!($rust, $sql);

        impl Codec for $rust {
            #[inline]
fn encode(self) -> SqlValue {
                let wide = i128::from(self);
                i64::try_from(wide).map_or(SqlValue::UInt(wide as u64), SqlValue::Int)
            }

            #[inline]
fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
                let wide = match cell {
                    Cell::Int(value) => value.into(),
                    _ => whole(cell)?,
                };
                Self::try_from(wide).map_err(|_| Mismatch::Range)
            }
        }
    )*};
}
integers!(i8 => I8, i16 => I16, i32 => I32, i64 => I64, u8 => U8, u16 => U16, u32 => U32, u64 => U64);

impl Codec for bool {
    fn encode(self) -> SqlValue {
        SqlValue::Bool(self)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        match cell {
            Cell::Bool(value) => Ok(value),
            _ => Ok(whole(cell)? != 0),
        }
    }
}

impl Codec for f64 {
    fn encode(self) -> SqlValue {
        SqlValue::Float(self)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        match cell {
            Cell::Float(value) => Ok(value),
            Cell::Int(value) => Ok(value as f64),
            // Through text, since that rounds once where a division would round twice.
            Cell::Decimal(digits, scale) => format!("{digits}e-{scale}")
                .parse()
                .map_err(|_| Mismatch::Range),
            _ => Err(Mismatch::Type),
        }
    }
}

impl Codec for f32 {
    fn encode(self) -> SqlValue {
        SqlValue::Float(self.into())
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        let wide = f64::decode(cell)?;
        let narrow = wide as f32;
        if narrow.is_finite() == wide.is_finite() {
            Ok(narrow)
        } else {
            Err(Mismatch::Range)
        }
    }
}

impl Codec for String {
    fn encode(self) -> SqlValue {
        SqlValue::Text(self)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        cell.text().map(str::to_owned)
    }
}

impl Codec for Vec<u8> {
    fn encode(self) -> SqlValue {
        SqlValue::Bytes(self)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        match cell {
            Cell::Bytes(bytes) | Cell::Text(bytes) => Ok(bytes.to_vec()),
            _ => Err(Mismatch::Type),
        }
    }
}
