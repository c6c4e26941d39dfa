//! One value of a result, in a form common to all drivers.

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
    /// A type or a value that no Rust type maps.
    Other,
}

/// Why a cell does not fit a Rust type.
#[derive(Debug, Clone, Copy)]
pub enum Mismatch {
    Type,
    Range,
    Format,
}

impl<'a> Cell<'a> {
    #[inline]
    pub(crate) fn text(self) -> Result<&'a str, Mismatch> {
        match self {
            Self::Text(bytes) => std::str::from_utf8(bytes).map_err(|_| Mismatch::Format),
            _ => Err(Mismatch::Type),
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
