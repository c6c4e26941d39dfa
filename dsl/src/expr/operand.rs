//! What can stand on the other side of an operator.

use super::param::Param;
use super::{Constant, Expr, Expression, Kind};
use crate::plan;
use crate::types::sql_type::encode;
use crate::types::{Column, NotNull, Nullable, Nullness, SqlType, SqlValue, Type, Value};

/// A column, an expression, a parameter or a Rust value, of SQL type `T`.
///
/// Values can be owned or borrowed, and a `&str` serves for a `String`.
#[diagnostic::on_unimplemented(
    message = "expected a SQL value of type `{T}`, found `{Self}`",
    label = "not of type `{T}`",
    note = "both sides need the same SQL type, and a newtype matches only itself; use `cast` to convert",
    note = "an `Option` is no operand, since SQL's NULL equals nothing: use `is_null()` or `is_not_distinct_from`"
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
    message = "expected a SQL value of type `{T}`, found `{Self}`",
    label = "not of type `{T}`",
    note = "both sides need the same SQL type, and a newtype matches only itself; use `cast` to convert"
)]
pub trait OptionalOperand<T>: Sized {
    type Null: Nullness;
    type Kind: Kind;
    fn into_optional_operand(self) -> plan::Expr;
}

macro_rules! operands {
    ($(impl<$($generic:ident: $bound:path),*> $sql:ty, $rust:ty, $null:ty, $kind:ty, $equality:ty, |$this:ident| $plan:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generic: $bound),*> Operand<$sql> for $rust {
            type Null = $null;
            type Kind = $kind;
            type Equality = $equality;

            #[inline]
            fn into_operand(self) -> plan::Expr {
                let $this = self;
                $plan
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($generic: $bound),*> OptionalOperand<$sql> for $rust {
            type Null = $null;
            type Kind = $kind;

            #[inline]
            fn into_optional_operand(self) -> plan::Expr {
                Operand::<$sql>::into_operand(self)
            }
        }
    )*};
}
operands! {
    impl<T: SqlType> T, T, NotNull, Constant, Comparable, |value| plan::Expr::Value(encode(&value), T::TYPE);
    impl<T: SqlType> T, &T, NotNull, Constant, Comparable, |value| plan::Expr::Value(encode(value), T::TYPE);
    impl<> String, &str, NotNull, Constant, Comparable, |text| plan::Expr::Value(SqlValue::Text(text.to_owned()), Type::Text);
    impl<> String, &&str, NotNull, Constant, Comparable, |text| Operand::<String>::into_operand(*text);
    impl<> Vec<u8>, &[u8], NotNull, Constant, Comparable, |bytes| plan::Expr::Value(SqlValue::Bytes(bytes.to_vec()), Type::Bytes);
    impl<V: Value> V::Base, Column<V>, V::Null, super::PerRow, Comparable, |column| column.into_plan();
    impl<V: Value, K: Kind> V::Base, Expr<V, K>, V::Null, K, Comparable, |expr| expr.plan;
    impl<V: Value> V::Base, Param<V>, V::Null, Constant, V::Null, |param| param.into_plan();
}

macro_rules! optional_operands {
    ($($rust:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: SqlType> OptionalOperand<T> for $rust {
            type Null = Nullable;
            type Kind = Constant;

            fn into_optional_operand(self) -> plan::Expr {
                plan::Expr::Value(self.as_ref().map_or(SqlValue::Null, encode), T::TYPE)
            }
        }
    )+};
}
optional_operands!(Option<T>, &Option<T>);

/// The `Equality` of everything but a `Param<Option<_>>`.
pub type Comparable = NotNull;

#[diagnostic::on_unimplemented(
    message = "`eq` and `ne` cannot take an optional parameter, since SQL's NULL equals nothing",
    label = "a `None` here would match no row",
    note = "use `is_not_distinct_from` or `is_distinct_from`"
)]
pub trait NeverNone {}
#[diagnostic::do_not_recommend]
impl NeverNone for Comparable {}

/// What `filter` and a join's `on` accept: a boolean column, expression, parameter or value.
#[diagnostic::on_unimplemented(
    message = "expected a SQL condition, found `{Self}`",
    label = "not a condition",
    note = "compare with methods such as `eq` and `gt`, and combine with `and` and `or`"
)]
pub trait Condition: Operand<bool> {}
#[diagnostic::do_not_recommend]
impl<C: Operand<bool>> Condition for C {}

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
