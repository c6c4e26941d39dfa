//! The Rust types that map to one SQL value.

use super::cell::Mismatch;
use super::definition::TypeDef;
use super::{Cell, SqlValue, Type};
use crate::error::BoxError;

/// A Rust type that is stored in one column.
///
/// Derive it for a newtype or an enum, or implement it over a [`Builtin`] type:
///
/// ```
/// use dsl::{BoxError, SqlType};
///
/// struct Address(std::net::IpAddr);
///
/// impl SqlType for Address {
///     type Repr = String;
///
///     fn to_repr(&self) -> String {
///         self.0.to_string()
///     }
///
///     fn from_repr(text: String) -> Result<Self, BoxError> {
///         Ok(Self(text.parse()?))
///     }
/// }
/// assert!(Address::from_repr("nowhere".into()).is_err());
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a SQL type; derive `SqlType` for a newtype or an enum; dates, UUIDs, decimals and JSON each need their feature of `dsl`",
    label = "no column can hold this"
)]
pub trait SqlType: Sized + Send + 'static {
    /// The built-in type that the column holds.
    type Repr: Builtin;

    /// Its own type on PostgreSQL, as `name` or `schema.name`, such as `ltree` or `inet`. `Repr` must then
    /// be `String`: the value travels as text, and the other engines store that text.
    const POSTGRES_TYPE: Option<&'static str> = None;

    #[doc(hidden)]
    const TYPE: Type = {
        let (repr, named) = (
            <Self::Repr as SqlType>::TYPE,
            &const { TypeDef::named(Self::POSTGRES_TYPE, <Self::Repr as SqlType>::TYPE) },
        );
        match Self::POSTGRES_TYPE {
            Some(_) => Type::Defined(named),
            None => repr,
        }
    };

    #[doc(hidden)]
    const __VARIANTS: super::definition::Variants = &[];

    /// What `to_repr` gives, if that is text that it would only copy.
    #[doc(hidden)]
    fn __as_text(&self) -> Option<&str> {
        None
    }

    /// Converts a value for the database.
    fn to_repr(&self) -> Self::Repr;

    /// Converts a value from the database. An error becomes the source of [`Error::Decode`](crate::Error::Decode).
    fn from_repr(repr: Self::Repr) -> Result<Self, BoxError>;
}

/// A type that the engines know: `bool`, the integers to 64 bits, `f32`, `f64`, `String`,
/// `Vec<u8>`, those of the features `chrono`, `jiff`, `time`, `uuid`, `rust_decimal` and `serde_json`, and an
/// [`Array`](crate::Array) of one of them.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a built-in SQL type")]
pub trait Builtin: SqlType<Repr = Self> + Codec {}

#[diagnostic::do_not_recommend]
impl<T: SqlType<Repr = T> + Codec> Builtin for T {}

/// A type that a `Vec` can list: every built-in one but `u8`, since a `Vec<u8>` is one binary value.
pub trait Listable {}

macro_rules! listable {
    ($($member:ty),+) => {$( impl $crate::types::sql_type::Listable for $member {} )+};
}
pub(super) use listable;

/// The private half of [`Builtin`].
pub trait Codec: Sized {
    fn encode(self) -> SqlValue;
    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch>;
}

#[inline]
pub(crate) fn encode<T: SqlType>(value: &T) -> SqlValue {
    value.to_repr().encode()
}

macro_rules! builtin {
    ($rust:ty, $sql:ident $(, $more:item)?) => {
        #[diagnostic::do_not_recommend]
        impl $crate::types::SqlType for $rust {
            type Repr = Self;
            const TYPE: $crate::types::Type = $crate::types::Type::$sql;

            fn to_repr(&self) -> Self {
                Clone::clone(self)
            }

            fn from_repr(repr: Self) -> Result<Self, $crate::error::BoxError> {
                Ok(repr)
            }

            $($more)?
        }
    };
}
pub(super) use builtin;
