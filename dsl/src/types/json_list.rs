//! Reads a JSON array, which is how a list comes from an engine that has no arrays.
//!
//! A general reader would pass each number through a float. We take each element's own text, and read that by its SQL type, which
//! keeps every digit of a decimal or a 64-bit integer.

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::cell::{EachElement, Mismatch};
use super::row::Described;
use super::rows::EachRow;
use super::{Cell, Type};

/// One element, which owns whatever had to be unescaped.
enum Element<'a> {
    Borrowed(Cell<'a>),
    Text(String),
    Bytes(Vec<u8>),
}

impl Element<'_> {
    fn cell(&self) -> Cell<'_> {
        match self {
            Self::Borrowed(cell) => *cell,
            Self::Text(text) => Cell::Text(text.as_bytes()),
            Self::Bytes(bytes) => Cell::Bytes(bytes),
        }
    }
}

/// Gathers the items of an array, or those of each array in it, end to end.
struct Items<'a, 'v> {
    found: &'v mut Vec<&'a RawValue>,
    /// How many items each inner array must have, if the items are arrays.
    width: Option<usize>,
}

impl<'a> DeserializeSeed<'a> for Items<'a, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_seq(self)
    }
}

impl<'a> Visitor<'a> for Items<'a, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<(), A::Error> {
        let Some(width) = self.width else {
            while let Some(item) = items.next_element()? {
                self.found.push(item);
            }
            return Ok(());
        };
        let mut end = self.found.len();
        while items
            .next_element_seed(Items {
                found: self.found,
                width: None,
            })?
            .is_some()
        {
            end += width;
            if self.found.len() != end {
                return Err(A::Error::custom("a row of another width"));
            }
        }
        Ok(())
    }
}

fn items(json: &[u8], width: Option<usize>) -> Result<Vec<&RawValue>, Mismatch> {
    let mut reader =
        serde_json::Deserializer::from_str(str::from_utf8(json).map_err(|_| Mismatch::Elements)?);
    let mut found = Vec::with_capacity((json.len() / 4).min(1024));
    let read = Items {
        found: &mut found,
        width,
    }
    .deserialize(&mut reader);
    read.and_then(|()| reader.end())
        .map(|()| found)
        .map_err(|_| Mismatch::Elements)
}

pub(super) fn elements(json: &[u8], ty: Type, each: EachElement<'_>) -> Result<(), Mismatch> {
    items(json, None)?
        .into_iter()
        .try_for_each(|json| each(element(json, ty).ok_or(Mismatch::Elements)?.cell()))
}

/// Reads an array of arrays, each of which holds these columns.
pub(super) fn rows(json: &[u8], columns: &[Described], each: EachRow<'_>) -> Result<(), Mismatch> {
    let items = items(json, Some(columns.len()))?;
    let mut elements = Vec::with_capacity(items.len());
    for (json, column) in items.into_iter().zip(columns.iter().cycle()) {
        elements.push(element(json, column.ty).ok_or(Mismatch::Elements)?);
    }
    let cells: Vec<_> = elements.iter().map(Element::cell).collect();
    cells.chunks(columns.len().max(1)).try_for_each(each)
}

fn element(json: &RawValue, ty: Type) -> Option<Element<'_>> {
    let text = json.get();
    Some(Element::Borrowed(match text.as_bytes().first()? {
        b'"' if text.contains('\\') => {
            return string(Cow::Owned(serde_json::from_str(text).ok()?), ty);
        }
        b'"' => return string(Cow::Borrowed(text.get(1..text.len() - 1)?), ty),
        b'[' if ty.is_list() => Cell::Text(text.as_bytes()),
        b'[' | b'{' => return None,
        b'n' => Cell::Null,
        first @ (b't' | b'f') => Cell::Bool(*first == b't'),
        _ if !ty.is_float()
            && let Ok(whole) = text.parse() =>
        {
            Cell::Int(whole)
        }
        _ if (ty.is_integer() || ty == Type::Decimal) && !text.contains(['e', 'E']) => {
            Cell::parse_decimal(text.as_bytes())
        }
        _ => text.parse().map_or(Cell::Other, Cell::Float),
    }))
}

/// JSON has no bytes, so they are written in hex. A collected UUID is too, as its column may hold bytes or text.
fn string(text: Cow<'_, str>, ty: Type) -> Option<Element<'_>> {
    Some(match text {
        _ if ty == Type::Bytes => Element::Bytes(from_hex(&text)?),
        _ if matches!(ty, Type::Uuid | Type::UuidBytes)
            && let Some(bytes) = from_hex(&text) =>
        {
            match bytes.len() {
                16 => Element::Bytes(bytes),
                _ => Element::Text(String::from_utf8(bytes).ok()?),
            }
        }
        _ if ty.is_float()
            && let Ok(float) = text.parse() =>
        {
            Element::Borrowed(Cell::Float(float))
        }
        Cow::Borrowed(text) => Element::Borrowed(Cell::Text(text.as_bytes())),
        Cow::Owned(text) => Element::Text(text),
    })
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    let digit = |letter: &u8| char::from(*letter).to_digit(16);
    let byte = |pair: &[u8]| Some((digit(pair.first()?)? << 4 | digit(pair.get(1)?)?) as u8);
    text.as_bytes().chunks(2).map(byte).collect()
}
