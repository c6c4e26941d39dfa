//! Reads a JSON array, which is how a list comes from an engine that has no arrays.
//!
//! A general JSON reader would pass each number through a float. This one is told each element's SQL
//! type, and so keeps every digit of a decimal or a 64-bit integer.

use std::borrow::Cow;

use hifijson::num::LexWrite as _;
use hifijson::str::{Lex as _, LexAlloc as _};
use hifijson::token::Lex as _;
use hifijson::{Expect, Read as _, SliceLexer};

use super::cell::{EachElement, Mismatch};
use super::row::Described;
use super::rows::EachRow;
use super::{Cell, Type};

impl From<Expect> for Mismatch {
    fn from(_: Expect) -> Self {
        Self::Elements
    }
}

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

pub(super) fn elements(json: &[u8], ty: Type, each: EachElement<'_>) -> Result<(), Mismatch> {
    SliceLexer::new(json).exactly_one(SliceLexer::ws_peek, |next, lexer| {
        array(next, lexer, |next, lexer| {
            each(element(next, lexer, ty)?.cell())
        })
    })
}

/// Reads an array of arrays, each of which holds these columns.
pub(super) fn rows(json: &[u8], columns: &[Described], each: EachRow<'_>) -> Result<(), Mismatch> {
    /// A row of up to so many columns is handed over without an allocation.
    const NARROW: usize = 12;
    let mut row = Vec::with_capacity(columns.len());
    SliceLexer::new(json).exactly_one(SliceLexer::ws_peek, |next, lexer| {
        array(next, lexer, |next, lexer| {
            row.clear();
            array(next, lexer, |next, lexer| {
                let column = columns.get(row.len()).ok_or(Mismatch::Elements)?;
                element(next, lexer, column.ty).map(|element| row.push(element))
            })?;
            let cells = row.iter().map(Element::cell);
            match [Cell::Null; NARROW].get_mut(..row.len()) {
                Some(narrow) => {
                    narrow
                        .iter_mut()
                        .zip(cells)
                        .for_each(|(place, cell)| *place = cell);
                    each(narrow)
                }
                None => each(&cells.collect::<Vec<_>>()),
            }
        })
    })
}

fn array<'a>(
    next: u8,
    lexer: &mut SliceLexer<'a>,
    each: impl FnMut(u8, &mut SliceLexer<'a>) -> Result<(), Mismatch>,
) -> Result<(), Mismatch> {
    if next != b'[' {
        return Err(Mismatch::Elements);
    }
    lexer.discarded().seq(b']', SliceLexer::ws_peek, each)
}

fn element<'a>(next: u8, lexer: &mut SliceLexer<'a>, ty: Type) -> Result<Element<'a>, Mismatch> {
    Ok(Element::Borrowed(match next {
        b'"' => {
            let text = lexer
                .discarded()
                .str_string()
                .map_err(|_| Mismatch::Elements)?;
            return string(text, ty).ok_or(Mismatch::Elements);
        }
        b'-' | b'0'..=b'9' => {
            let (digits, parts) = lexer
                .num_string()
                .validated()
                .map_err(|_| Mismatch::Elements)?;
            match ty {
                _ if !ty.is_float()
                    && parts.is_int()
                    && let Ok(whole) = digits.parse() =>
                {
                    Cell::Int(whole)
                }
                _ if (ty.is_integer() || ty == Type::Decimal) && !parts.exp => {
                    Cell::parse_decimal(digits.as_bytes())
                }
                _ => digits.parse().map_or(Cell::Other, Cell::Float),
            }
        }
        b'[' if ty.is_list() => Cell::Text(nested(lexer).ok_or(Mismatch::Elements)?),
        _ => lexer
            .null_or_bool()
            .ok_or(Mismatch::Elements)?
            .map_or(Cell::Null, Cell::Bool),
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

/// The text of an array inside the array. It counts brackets, since recursion could overflow the stack.
fn nested<'a>(lexer: &mut SliceLexer<'a>) -> Option<&'a [u8]> {
    let (start, mut depth) = (lexer.as_slice(), 0_usize);
    loop {
        match lexer.take_next()? {
            b'"' => lexer.str_ignore().ok()?,
            b'[' => depth += 1,
            b']' if depth == 1 => return start.get(..start.len() - lexer.as_slice().len()),
            b']' => depth -= 1,
            _ => {}
        }
    }
}
