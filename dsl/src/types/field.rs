//! The types that a struct's field can have.
//!
//! A `Vec<T>` is no SQL type, since `vec![1, 2]` could then no longer be inferred as bytes. In a derived
//! struct it stands for an [`Array`]. The derives check their fields here, in one place: see `type_check` in the macros.

use super::array::{Array, Element, encode_slice};
use super::shape::Shape;
use super::{Row, SqlType, SqlValue, Type, Value};

/// A field's type.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a SQL type; derive `SqlType` for a newtype or an enum; dates, UUIDs, decimals and JSON each need their feature of `dsl`",
    label = "no column can hold this"
)]
pub trait FieldType {
    /// Its type in queries.
    type InSql;
}

#[diagnostic::do_not_recommend]
impl<R: Row> FieldType for R {
    type InSql = R;
}

#[diagnostic::do_not_recommend]
impl<E: Element> FieldType for Vec<E> {
    type InSql = Array<E>;
}

#[diagnostic::do_not_recommend]
impl<E: Element> FieldType for Option<Vec<E>> {
    type InSql = Option<Array<E>>;
}

/// The way back from [`FieldType::InSql`] to a field of type `F`.
pub trait StandsFor<F>: Row {
    /// The same value as the field holds it.
    fn into_field(self) -> F;
}

impl<R: Row> StandsFor<R> for R {
    fn into_field(self) -> R {
        self
    }
}

impl<E: Element> StandsFor<Vec<E>> for Array<E> {
    fn into_field(self) -> Vec<E> {
        self.0
    }
}

impl<E: Element> StandsFor<Option<Vec<E>>> for Option<Array<E>> {
    fn into_field(self) -> Option<Vec<E>> {
        self.map(Vec::from)
    }
}

/// The type in queries of a table's field of type `F`.
pub trait Stores<F> {
    fn encode_field(field: &F) -> SqlValue;

    /// The same without a copy, if it is text that can be borrowed.
    fn borrow_text(_: &F) -> Option<&str> {
        None
    }
}

impl<V: Value> Stores<V> for V {
    fn encode_field(field: &V) -> SqlValue {
        field.to_value()
    }

    fn borrow_text(field: &V) -> Option<&str> {
        field.__borrowed_text()
    }
}

impl<E: Element> Stores<Vec<E>> for Array<E> {
    fn encode_field(field: &Vec<E>) -> SqlValue {
        encode_slice(field)
    }
}

impl<E: Element> Stores<Option<Vec<E>>> for Option<Array<E>> {
    fn encode_field(field: &Option<Vec<E>>) -> SqlValue {
        field.as_deref().map_or(SqlValue::Null, encode_slice)
    }
}

/// The type in queries of a newtype's content of type `F`.
pub trait Wraps<F>: SqlType + StandsFor<F> {
    /// As [`SqlType::to_repr`].
    fn content_to_repr(content: &F) -> Self::Repr;
}

impl<T: SqlType> Wraps<T> for T {
    fn content_to_repr(content: &T) -> T::Repr {
        content.to_repr()
    }
}

impl<E: Element> Wraps<Vec<E>> for Array<E> {
    fn content_to_repr(content: &Vec<E>) -> Self::Repr {
        E::__Shape::to_list(content)
    }
}

/// Its parameter is a constant that calls the checks.
#[derive(Debug)]
pub struct Check<const PASSED: bool>;

/// Gives a field's type in queries, unless a check did not compile.
pub trait Then<T> {
    /// That type.
    type Type;
}

impl<T: FieldType, const PASSED: bool> Then<T> for Check<PASSED> {
    type Type = T::InSql;
}

/// What a column can hold.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a SQL type; derive `SqlType` for a newtype or an enum; dates, UUIDs, decimals and JSON each need their feature of `dsl`",
    label = "no column can hold this"
)]
pub trait ColumnType {
    const IS_FLAT: bool;
}
#[diagnostic::do_not_recommend]
impl<F: FieldType<InSql: Value>> ColumnType for F {
    const IS_FLAT: bool = !matches!(
        <F::InSql as Value>::Base::TYPE,
        Type::Rows | Type::Array(Type::Rows | Type::Array(_))
    );
}

/// What a newtype can wrap.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a SQL type; derive `SqlType` for a newtype or an enum; dates, UUIDs, decimals and JSON each need their feature of `dsl`",
    label = "no column can hold this"
)]
pub trait ContentType {}
#[diagnostic::do_not_recommend]
impl<F: FieldType<InSql: SqlType>> ContentType for F {}

/// Compiles for the type of a table's field.
pub const fn field<F: ColumnType>() {
    assert!(
        F::IS_FLAT,
        "no column can hold a list of structs, tuples or lists; `collect()` one into a `Row`, or store it as `Json`"
    );
}

/// Compiles for the type of a row's field.
pub const fn row_field<F: FieldType>() {}

/// Compiles for the content of a newtype.
pub const fn content<F: ContentType>() {}

/// What a named PostgreSQL type can wrap.
#[diagnostic::on_unimplemented(
    message = "a named PostgreSQL type travels as text, so it must wrap a `String`, not `{Self}`",
    label = "not text"
)]
pub trait TravelsAsText {}
#[diagnostic::do_not_recommend]
impl TravelsAsText for String {}

/// Compiles for the content of a newtype that has a `postgres_type`.
pub const fn named_type<T: SqlType<Repr: TravelsAsText>>() {}
