//! SQL types, nullability, rows and decoding.

pub(crate) mod array;
pub(crate) mod array_text;
mod builtin;
pub(crate) mod cell;
#[cfg(feature = "chrono")]
pub(crate) mod chrono;
pub(crate) mod column;
#[cfg(feature = "rust_decimal")]
pub(crate) mod decimal;
pub(crate) mod definition;
pub(crate) mod field;
#[cfg(feature = "jiff")]
mod jiff;
#[cfg(feature = "serde_json")]
pub(crate) mod json;
#[cfg(feature = "_driver")]
mod json_list;
pub(crate) mod kept_rows;
pub(crate) mod nesting;
pub(crate) mod nullness;
mod packed;
pub(crate) mod reader;
pub(crate) mod row;

pub(crate) mod rows;
mod sent;
pub(crate) mod shape;
pub(crate) mod sql_type;
pub(crate) mod stored_form;
pub(crate) mod stored_values;
#[cfg(feature = "time")]
mod time;
mod tuple;
#[cfg(feature = "uuid")]
pub(crate) mod uuid;
pub(crate) mod value;

pub(crate) use cell::Cell;
pub(crate) use column::{Column, Cursor, Scope};
pub(crate) use definition::{ColumnDef, Filled, Name, Type};
pub(crate) use nullness::{NotNull, Nullable, Nullness, Value};
pub(crate) use packed::{PackedRun, PackedValues};
pub(crate) use reader::{Cells, Decoded, Reader};
pub(crate) use row::Row;
pub(crate) use sent::Sent;
pub(crate) use sql_type::SqlType;
pub(crate) use stored_form::StoredForm;
pub(crate) use value::SqlValue;

/// Keeps a public trait from being implemented outside this crate.
pub trait Sealed {}
