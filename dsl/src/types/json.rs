//! JSON documents.

use std::fmt::Write;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::cell::Mismatch;
use super::sql_type::{Codec, builtin, listable};
use super::{Cell, SqlType, SqlValue};
use crate::error::BoxError;

builtin!(Value, Json);
builtin!(Document, Json);
listable!(Value, Document);

/// Compact JSON with sorted keys, so that equal documents are equal text on every engine.
fn write(value: &Value, out: &mut String) -> std::fmt::Result {
    match value {
        Value::Array(items) => {
            out.push('[');
            for (at, item) in items.iter().enumerate() {
                out.push_str(if at > 0 { "," } else { "" });
                write(item, out)?;
            }
            out.write_char(']')
        }
        Value::Object(fields) => {
            let mut fields: Vec<_> = fields.iter().collect();
            fields.sort_by_key(|(key, _)| *key);
            out.push('{');
            for (at, (key, item)) in fields.into_iter().enumerate() {
                write!(
                    out,
                    "{}{}:",
                    if at > 0 { "," } else { "" },
                    Value::from(key.as_str())
                )?;
                write(item, out)?;
            }
            out.write_char('}')
        }
        Value::Number(number) if number.is_f64() => match number.as_f64() {
            // `jsonb` would return `1e16` as an integer, which is another document.
            Some(float) if float.fract() == 0.0 => write!(out, "{float:.1}"),
            _ => write!(out, "{number}"),
        },
        _ => write!(out, "{value}"),
    }
}

impl Codec for Value {
    fn encode(self) -> SqlValue {
        let mut text = String::new();
        // Writing to a `String` cannot fail.
        let _ = write(&self, &mut text);
        SqlValue::Json(text)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        match cell {
            Cell::Text(text) | Cell::Bytes(text) => {
                serde_json::from_slice(text).map_err(|_| Mismatch::Format)
            }
            // SQLite turns a bare number into a number in a column declared `JSON`.
            Cell::Int(value) => Ok(value.into()),
            Cell::Float(value) => Ok(value.into()),
            _ => Err(Mismatch::Type),
        }
    }
}

/// Any serde type, stored as a JSON document. It has the [`JsonMethods`](crate::JsonMethods).
///
/// It is stored as the equal `serde_json::Value` is. A value that JSON cannot hold, such as a NaN or a map
/// whose keys are structs, is refused with [`Error::InvalidValue`](crate::Error::InvalidValue).
///
#[doc = example!(
    "#[derive(serde::Serialize, serde::Deserialize)]\nstruct Settings { theme: String }\n\n#[derive(Table)]\nstruct Profile { settings: dsl::Json<Settings> }\n\nlet query = Profile::insert([Profile { settings: dsl::Json(Settings { theme: \"dark\".into() }) }]);",
    r#"("settings") VALUES ($1)"#
)]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Json<T>(pub T);

#[diagnostic::do_not_recommend]
impl<T: Serialize + DeserializeOwned + Send + 'static> SqlType for Json<T> {
    type Repr = Document;

    fn to_repr(&self) -> Document {
        // Through text, so that an `f32` keeps its own short digits.
        let value = serde_json::to_string(&self.0).and_then(|text| serde_json::from_str(&text));
        Document(
            value
                .ok()
                .filter(|value| !may_have_lost_a_number(value) || T::deserialize(value).is_ok()),
        )
    }

    fn from_repr(document: Document) -> Result<Self, BoxError> {
        Ok(Self(serde_json::from_value(document.0.ok_or(UNWRITABLE)?)?))
    }
}

/// serde_json writes a NaN as `null`, and reads an integer beyond 64 bits as a float.
fn may_have_lost_a_number(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::Number(number) => number.is_f64(),
        Value::Array(items) => items.iter().any(may_have_lost_a_number),
        Value::Object(fields) => fields.values().any(may_have_lost_a_number),
        Value::Bool(_) | Value::String(_) => false,
    }
}

const UNWRITABLE: &str =
    "a `Json` value that could not be read back, as with a NaN, or a map whose keys are not text";

/// What a [`Json`] is stored as. It is `None` if the value has no JSON form.
#[derive(Debug, Clone)]
pub struct Document(Option<Value>);

impl Codec for Document {
    fn encode(self) -> SqlValue {
        self.0
            .map_or(SqlValue::__Refused(UNWRITABLE), Value::encode)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        Value::decode(cell).map(|value| Self(Some(value)))
    }
}

impl<T> std::ops::Deref for Json<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> std::ops::DerefMut for Json<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T> From<T> for Json<T> {
    fn from(value: T) -> Self {
        Self(value)
    }
}

impl<T: Serialize> Serialize for Json<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Json<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::deserialize(deserializer).map(Self)
    }
}
