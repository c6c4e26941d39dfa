//! Lets a derive check its fields' types in one place. See `type_check` in the macros.

use super::{SqlType, Value};

/// Its parameter is a constant that calls the checks.
#[derive(Debug)]
pub struct Check<const PASSED: bool>;

/// Gives `T`, unless a check did not compile.
pub trait Then<T> {
    /// `T`.
    type Type;
}

impl<T, const PASSED: bool> Then<T> for Check<PASSED> {
    type Type = T;
}

/// Compiles for the type of a table's or a row's field.
pub const fn field<V: Value>() {}

/// Compiles for the content of a newtype.
pub const fn content<T: SqlType>() {}
