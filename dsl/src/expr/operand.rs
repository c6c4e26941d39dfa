//! What can stand on the other side of an operator.

use super::param::Param;
use super::{Constant, Expr, Expression, Kind, PerRow};
use crate::plan;
use crate::types::array::{Array, Element, encode_slice};
use crate::types::nullness::Holds;
use crate::types::sql_type::encode;
use crate::types::{Column, NotNull, Nullable, Nullness, SqlType, SqlValue, Type, Value};

/// A column, an expression, a parameter or a Rust value, of SQL type `T`.
///
/// Values can be owned or borrowed, and a `&str` serves for a `String`.
#[diagnostic::on_unimplemented(
    message = "expected a SQL value of type `{T}`, found `{Self}`; make it a `{T}` (for an enum, name a variant), or `cast` the column. For an `Option`, use `is_not_distinct_from`, where `None` matches NULL, or add the filter inside `if let Some(..)`",
    label = "not of type `{T}`"
)]
pub trait Operand<T>: Sized {
    /// Whether the value can be NULL.
    type Null: Nullness;
    /// Where the value can stand.
    type Kind: Kind;
    #[doc(hidden)]
    type Equality;
    #[doc(hidden)]
    fn into_operand(self) -> plan::Expr;
}

/// An [`Operand`], or an `Option<T>`: for the places where `None` has a clear meaning.
#[diagnostic::on_unimplemented(
    message = "expected a SQL value of type `{T}`, found `{Self}`; make your value a `{T}` (for an enum, name a variant), or `cast` the column, or test for NULL with `is_null()`",
    label = "not of type `{T}`"
)]
pub trait OptionalOperand<T>: Sized {
    type Null: Nullness;
    type Kind: Kind;
    fn into_optional_operand(self) -> plan::Expr;
}

// The compiler quotes these impls in its errors, so they stand outside any macro.
#[diagnostic::do_not_recommend]
impl<T, V: Value + Holds<T>> Operand<T> for Column<V> {
    type Null = V::Null;
    type Kind = PerRow;
    type Equality = Comparable;

    #[inline]
    fn into_operand(self) -> plan::Expr {
        self.into_plan()
    }
}

#[diagnostic::do_not_recommend]
impl<T, V: Value + Holds<T>, K: Kind> Operand<T> for Expr<V, K> {
    type Null = V::Null;
    type Kind = K;
    type Equality = Comparable;

    fn into_operand(self) -> plan::Expr {
        self.into_plan()
    }
}

#[diagnostic::do_not_recommend]
impl<T, V: Value + Holds<T>> Operand<T> for Param<V> {
    type Null = V::Null;
    type Kind = Constant;
    type Equality = V::Null;

    fn into_operand(self) -> plan::Expr {
        self.into_plan()
    }
}

#[diagnostic::do_not_recommend]
impl Operand<String> for &str {
    type Null = NotNull;
    type Kind = Constant;
    type Equality = Comparable;

    fn into_operand(self) -> plan::Expr {
        plan::Expr::Value(SqlValue::Text(self.to_owned()), Type::Text)
    }
}

macro_rules! values {
    ($([$($generics:tt)*] $rust:ty => $sql:ty, |$value:ident| $encoded:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Operand<$sql> for $rust {
            type Null = NotNull;
            type Kind = Constant;
            type Equality = Comparable;

            fn into_operand(self) -> plan::Expr {
                let $value = self;
                plan::Expr::Value($encoded, <$sql>::TYPE)
            }
        }
    )*};
}
values! {
    [T: SqlType] T => T, |value| encode(&value);
    [T: SqlType] &T => T, |value| encode(value);
    [] &&str => String, |text| SqlValue::Text((*text).to_owned());
    [] &[u8] => Vec<u8>, |bytes| SqlValue::Bytes(bytes.to_vec());
    [E: Element] Vec<E> => Array<E>, |items| encode_slice(&items);
    [E: Element] &Vec<E> => Array<E>, |items| encode_slice(items);
    [E: Element] &[E] => Array<E>, |items| encode_slice(items);
}

/// A blanket impl over `Operand` would overlap the one for `Option`.
macro_rules! also_optional {
    ($([$($generics:tt)*] $rust:ty => $sql:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> OptionalOperand<$sql> for $rust {
            type Null = <Self as Operand<$sql>>::Null;
            type Kind = <Self as Operand<$sql>>::Kind;

            fn into_optional_operand(self) -> plan::Expr {
                Operand::<$sql>::into_operand(self)
            }
        }
    )*};
}
also_optional! {
    [T: SqlType] T => T;
    [T: SqlType] &T => T;
    [] &str => String;
    [] &[u8] => Vec<u8>;
    [E: Element] Vec<E> => Array<E>;
    [E: Element] &Vec<E> => Array<E>;
    [E: Element] &[E] => Array<E>;
    [T, V: Value + Holds<T>] Column<V> => T;
    [T, V: Value + Holds<T>, K: Kind] Expr<V, K> => T;
    [T, V: Value + Holds<T>] Param<V> => T;
}

macro_rules! optional_operands {
    ($([$($generics:tt)*] $content:ty => $sql:ty, $encode:expr;)+) => {$(
        optional_operands!(@ [$($generics)*] Option<$content> => $sql, $encode);
        optional_operands!(@ [$($generics)*] &Option<$content> => $sql, $encode);
    )+};
    (@ [$($generics:tt)*] $rust:ty => $sql:ty, $encode:expr) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> OptionalOperand<$sql> for $rust {
            type Null = Nullable;
            type Kind = Constant;

            fn into_optional_operand(self) -> plan::Expr {
                plan::Expr::Value(self.as_ref().map_or(SqlValue::Null, $encode), <$sql>::TYPE)
            }
        }
    };
}
optional_operands! {
    [T: SqlType] T => T, encode;
    [E: Element] Vec<E> => Array<E>, |items| encode_slice(items);
}

/// What `to` takes: an [`OptionalOperand`], or an `Option<&str>`. Each further kind of `Option` leaves a bare `None` without a type,
/// so the other places do not take this one.
#[diagnostic::on_unimplemented(
    message = "expected a SQL value of type `{T}`, found `{Self}`; make your value a `{T}` (for an enum, name a variant), or `cast` the column",
    label = "not of type `{T}`"
)]
pub trait Assignable<T> {
    type Null: Nullness;
    type Kind: Kind;
    fn into_assigned(self) -> plan::Expr;
}

#[diagnostic::do_not_recommend]
impl<T, O: OptionalOperand<T>> Assignable<T> for O {
    type Null = O::Null;
    type Kind = O::Kind;

    fn into_assigned(self) -> plan::Expr {
        self.into_optional_operand()
    }
}

#[diagnostic::do_not_recommend]
impl Assignable<String> for Option<&str> {
    type Null = Nullable;
    type Kind = Constant;

    fn into_assigned(self) -> plan::Expr {
        self.map(str::to_owned).into_optional_operand()
    }
}

/// The `Equality` of everything but a `Param<Option<_>>`.
pub type Comparable = NotNull;

#[diagnostic::on_unimplemented(
    message = "`eq` and `ne` cannot take an optional parameter, since SQL's NULL equals nothing; use `is_not_distinct_from` or `is_distinct_from`",
    label = "a `None` here would match no row"
)]
pub trait NeverNone {}
#[diagnostic::do_not_recommend]
impl NeverNone for Comparable {}

/// What `filter` and a join's `on` accept: a boolean column, expression, parameter or value.
#[diagnostic::on_unimplemented(
    message = "expected a SQL condition, found `{Self}`; compare with methods such as `eq` and `gt`, and combine with `and` and `or`",
    label = "not a condition"
)]
pub trait Condition {
    /// Whether it can be NULL.
    type Null: Nullness;
    /// Where it can stand.
    type Kind: Kind;
    #[doc(hidden)]
    fn into_condition(self) -> plan::Expr;
}

#[diagnostic::do_not_recommend]
impl<C: Operand<bool>> Condition for C {
    type Null = C::Null;
    type Kind = C::Kind;

    fn into_condition(self) -> plan::Expr {
        self.into_operand()
    }
}

/// What `lit` accepts.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a SQL value")]
pub trait Literal<T> {
    fn into_value(self) -> SqlValue;
}

#[diagnostic::do_not_recommend]
impl<T: Value> Literal<T> for T {
    fn into_value(self) -> SqlValue {
        self.to_value()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Value> Literal<T> for &T {
    fn into_value(self) -> SqlValue {
        self.to_value()
    }
}

#[diagnostic::do_not_recommend]
impl Literal<String> for &str {
    fn into_value(self) -> SqlValue {
        SqlValue::Text(self.to_owned())
    }
}
