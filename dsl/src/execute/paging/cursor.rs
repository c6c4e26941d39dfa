//! A place in an order, and its text.
//!
//! The text is URL-safe Base64 of: a version, flags, the order's id, each key's value, and a CRC-32 of all that.

use std::fmt;
use std::str::FromStr;

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::error::{Error, Result};
use crate::types::Cell;

const VERSION: u8 = 1;
/// The most bytes of text.
pub(super) const LONGEST: usize = 8 << 10;

/// Where a [`Page`](crate::Page) ends or starts. Give it to `fetch_page` for the page beyond.
///
/// As text it is safe in a URL, and parsing checks it. It is neither secret nor signed: it shows the sort keys
/// of one row, and anyone can make one. Its values are only ever bound, so a forged one merely
/// starts a page elsewhere in the same query.
///
/// Each sort key must therefore be selected, a primary key, or computed from those, unless the query has `reveal_sort_keys()`.
/// A text of more than 8 KiB is no cursor. With the feature `serde_json`, a cursor is serialized as its text.
///
/// ```
/// assert!(matches!("not a cursor".parse::<dsl::Cursor>(), Err(dsl::Error::InvalidCursor { .. })));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Cursor {
    pub(super) is_backward: bool,
    /// The row at this place belongs to the page.
    pub(super) is_inclusive: bool,
    pub(super) order: u32,
    /// As [`write_value`] leaves them.
    pub(super) values: Vec<u8>,
}

pub(super) fn invalid(reason: &'static str) -> Error {
    Error::InvalidCursor { reason }
}

pub(super) fn damaged() -> Error {
    invalid("it is damaged")
}

impl Cursor {
    pub(super) fn cells(&self) -> Result<Vec<Cell<'_>>> {
        let (mut rest, mut cells) = (self.values.as_slice(), Vec::new());
        while !rest.is_empty() {
            cells.push(read_value(&mut rest).ok_or_else(damaged)?);
        }
        Ok(cells)
    }
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut bytes = vec![
            VERSION,
            u8::from(self.is_backward) | u8::from(self.is_inclusive) << 1,
        ];
        bytes.extend(self.order.to_be_bytes());
        bytes.extend(&self.values);
        bytes.extend(crc32fast::hash(&bytes).to_be_bytes());
        f.write_str(&URL_SAFE_NO_PAD.encode(bytes))
    }
}

impl fmt::Debug for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Cursor({self})")
    }
}

impl FromStr for Cursor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.len() > LONGEST {
            return Err(invalid("it is longer than 8 KiB"));
        }
        let bytes = URL_SAFE_NO_PAD.decode(text).map_err(|_| damaged())?;
        let checked = bytes
            .split_last_chunk()
            .filter(|(body, sum)| crc32fast::hash(body) == u32::from_be_bytes(**sum));
        let Some((&[VERSION, flags @ 0..4, a, b, c, d, ref values @ ..], _)) = checked else {
            return Err(damaged());
        };
        let cursor = Self {
            is_backward: flags & 1 != 0,
            is_inclusive: flags & 2 != 0,
            order: u32::from_be_bytes([a, b, c, d]),
            values: values.to_vec(),
        };
        cursor.cells()?;
        Ok(cursor)
    }
}

#[cfg(feature = "serde_json")]
impl serde::Serialize for Cursor {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde_json")]
impl<'de> serde::Deserialize<'de> for Cursor {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <String as serde::Deserialize>::deserialize(deserializer)?
            .parse()
            .map_err(serde::de::Error::custom)
    }
}

/// A letter for the kind of value, then its bytes. `None` for a value that no key can have.
pub(super) fn write_value(cell: Cell<'_>, out: &mut Vec<u8>) -> Option<()> {
    let length = |bytes: &[u8]| u32::try_from(bytes.len()).unwrap_or(u32::MAX).to_be_bytes();
    let mut write = |kind: u8, parts: &[&[u8]]| {
        out.push(kind);
        parts.iter().for_each(|part| out.extend_from_slice(part));
    };
    match cell {
        Cell::Null => write(b'n', &[]),
        Cell::Bool(value) => write(if value { b't' } else { b'f' }, &[]),
        Cell::Int(value) => write(b'i', &[&value.to_be_bytes()]),
        Cell::Float(value) => write(b'r', &[&value.to_be_bytes()]),
        Cell::Decimal(digits, scale) => {
            write(b'm', &[&digits.to_be_bytes(), &[u8::try_from(scale).ok()?]])
        }
        Cell::Text(bytes) => write(b's', &[&length(bytes), bytes]),
        Cell::Bytes(bytes) => write(b'b', &[&length(bytes), bytes]),
        Cell::Date(days) => write(b'd', &[&days.to_be_bytes()]),
        Cell::Time(nanos) => write(b'h', &[&nanos.to_be_bytes()]),
        Cell::Timestamp(seconds, nanos) => {
            write(b'w', &[&seconds.to_be_bytes(), &nanos.to_be_bytes()])
        }
        Cell::Array(..) | Cell::Other => return None,
    }
    Some(())
}

fn read_value<'a>(rest: &mut &'a [u8]) -> Option<Cell<'a>> {
    fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
        rest.split_off(..N)?.try_into().ok()
    }
    let sized = |rest: &mut &'a [u8]| {
        take(rest).and_then(|length| rest.split_off(..u32::from_be_bytes(length) as usize))
    };
    Some(match rest.split_off_first()? {
        b'n' => Cell::Null,
        b't' => Cell::Bool(true),
        b'f' => Cell::Bool(false),
        b'i' => Cell::Int(i64::from_be_bytes(take(rest)?)),
        b'r' => Cell::Float(f64::from_be_bytes(take(rest)?)),
        b'm' => Cell::Decimal(
            i128::from_be_bytes(take(rest)?),
            (*rest.split_off_first()?).into(),
        ),
        b's' => Cell::Text(sized(rest)?),
        b'b' => Cell::Bytes(sized(rest)?),
        b'd' => Cell::Date(i32::from_be_bytes(take(rest)?)),
        b'h' => Cell::Time(i64::from_be_bytes(take(rest)?)),
        b'w' => Cell::Timestamp(
            i64::from_be_bytes(take(rest)?),
            u32::from_be_bytes(take(rest)?),
        ),
        _ => return None,
    })
}
