//! SQL types, nullability, rows and decoding.

mod builtin;
pub(crate) mod cell;
#[cfg(feature = "chrono")]
pub(crate) mod chrono;
pub(crate) mod column;
#[cfg(feature = "rust_decimal")]
pub(crate) mod decimal;
pub(crate) mod definition;
pub(crate) mod field_check;
#[cfg(feature = "serde_json")]
pub(crate) mod json;
pub(crate) mod nullness;
pub(crate) mod reader;
pub(crate) mod row;

pub(crate) mod sql_type;
mod tuple;
#[cfg(feature = "uuid")]
mod uuid;
pub(crate) mod value;

pub(crate) use cell::Cell;
pub(crate) use column::{Column, Cursor, Scope};
pub(crate) use definition::{ColumnDef, Filled, Name, Type};
pub(crate) use nullness::{NotNull, Nullable, Nullness, Value};
pub(crate) use reader::{Cells, Decoded, Reader};
pub(crate) use row::Row;
pub(crate) use sql_type::SqlType;
pub(crate) use value::SqlValue;

/// Keeps a public trait from being implemented outside this crate.
pub trait Sealed {}
