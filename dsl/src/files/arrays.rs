//! Reads an array, and checks each element.
//!
//! DataFusion holds an array as JSON text, and compares it as text. So we write each one anew, exactly as a
//! bound array is written.

use serde_json::value::RawValue;

use super::input::Reading;
use super::{dates, parsing};
use crate::dialect::Engine;
use crate::dialect_name::Dialect;
use crate::types::sql_type::Codec;
use crate::types::{SqlValue, Type};

/// Reads an array of a JSON file. An element that is a document stands as it is.
pub(super) fn from_json(json: &str, ty: Type) -> Reading<SqlValue> {
    read(json, |item| match ty {
        Type::Json => parsing::value(item, ty),
        _ => json_element(item, ty),
    })
}

/// Reads an array from the text of a field. It may be a database's stored form, where a document is inside a string.
pub(super) fn from_text(text: &str, ty: Type) -> Reading<SqlValue> {
    read(text, |item| json_element(item, ty))
}

fn read(json: &str, element: impl Fn(&str) -> Reading<SqlValue>) -> Reading<SqlValue> {
    let items: Vec<&RawValue> = serde_json::from_str(json)
        .map_err(|_| "it is not a JSON array, such as [1, 2] or [\"a\", \"b\"]")?;
    stored(items.iter().map(|item| match item.get() {
        "null" => Ok(SqlValue::Null),
        item => element(item),
    }))
}

/// The text that DataFusion holds for these elements.
pub(super) fn stored(elements: impl Iterator<Item = Reading<SqlValue>>) -> Reading<SqlValue> {
    let numbered = |(number, element): (u64, Reading<_>)| {
        element.map_err(|reason| format!("element {number}: {reason}"))
    };
    let array = SqlValue::Array((1..).zip(elements).map(numbered).collect::<Reading<_>>()?);
    match Engine::of(Dialect::DataFusion).fit(&array) {
        Ok(text) => Ok(text.into_owned()),
        Err(error) => Err(error.to_string()),
    }
}

fn json_element(json: &str, ty: Type) -> Reading<SqlValue> {
    match json.as_bytes().first() {
        Some(b'"') => {
            let text: String = serde_json::from_str(json)
                .map_err(|_| "a `\\u` escape is only half of a letter")?;
            element(&text, ty)
        }
        Some(b'[' | b'{') if ty != Type::Json => {
            Err("it is nested, where a single value belongs".into())
        }
        _ if ty == Type::Bytes => Err(NOT_HEX.into()),
        _ => element(json, ty),
    }
}

const NOT_HEX: &str = "it is not a string of bytes in hex";

/// Reads an element's text, which means the same in every country.
pub(super) fn element(text: &str, ty: Type) -> Reading<SqlValue> {
    match ty {
        Type::Bytes => {
            let digit = |letter: &u8| char::from(*letter).to_digit(16);
            let byte =
                |pair: &[u8]| u8::try_from(digit(pair.first()?)? << 4 | digit(pair.get(1)?)?).ok();
            let bytes: Option<_> = text.as_bytes().chunks(2).map(byte).collect();
            Ok(SqlValue::Bytes(bytes.ok_or(NOT_HEX)?))
        }
        Type::Date | Type::Timestamp | Type::TimestampUtc => dates::value(
            dates::in_any_order(text).ok_or("it is not a date such as 2024-12-31")?,
            ty,
        ),
        // JSON has no infinity, so the stored form has a number too large for any float.
        _ if ty.is_float() && text == "9e999" => Ok(SqlValue::Float(f64::INFINITY)),
        _ if ty.is_float() && text == "-9e999" => Ok(SqlValue::Float(f64::NEG_INFINITY)),
        _ => match parsing::value(text, ty)? {
            SqlValue::Float(number) if number.is_nan() => Err("an array cannot hold NaN".into()),
            SqlValue::Float(number) if ty == Type::F32 => Ok((number as f32).encode()),
            value => Ok(value),
        },
    }
}
