//! `Expr`, and the trait that it shares with columns and parameters.

use std::fmt;
use std::marker::PhantomData;

use super::operand::{Comparable, Literal};
use super::{Constant, Kind, PerRow};
use crate::plan::{self, ColumnRef, Func};
use crate::types::{Column, Nullness, Sealed, SqlType, Value};

/// A SQL expression that gives a `T`. `K` is its [`Kind`], which decides where it can stand.
///
/// Its methods are those of every [`Expression`].
#[must_use = "an expression does nothing until it is part of a query"]
#[rustfmt::skip] // Compile errors quote the next line.
pub struct Expr<T, K = PerRow> { // compare in SQL with `eq`, `lt`, `gt`, …
    pub(crate) plan: plan::Expr,
    marker: PhantomData<fn() -> (T, K)>,
}

/// The one type that any condition can become, through
/// [`nullable`](crate::ValueMethods::nullable), to be stored in a list or returned from a helper.
pub type Predicate = Expr<Option<bool>>;

impl<T, K> Expr<T, K> {
    pub(crate) fn new(plan: plan::Expr) -> Self {
        Self {
            plan,
            marker: PhantomData,
        }
    }
}

impl<T: Value, K> Expr<T, K> {
    pub(super) fn call(func: Func, args: impl Into<plan::args::Args>) -> Self {
        Self::new(plan::Expr::call(func, args))
    }
}

impl<T, K> Clone for Expr<T, K> {
    fn clone(&self) -> Self {
        Self::new(self.plan.clone())
    }
}

impl<T, K> fmt::Debug for Expr<T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.plan.fmt(f)
    }
}

impl<T: Value> From<Column<T>> for Expr<T> {
    fn from(column: Column<T>) -> Self {
        Self::new(column.into_plan())
    }
}

impl<T> From<Expr<T, Constant>> for Expr<T> {
    fn from(constant: Expr<T, Constant>) -> Self {
        Self::new(constant.plan)
    }
}

/// A [`Column`], an [`Expr`] or a [`Param`](crate::Param).
///
/// They share the methods of [`CompareMethods`](crate::CompareMethods),
/// [`LogicMethods`](crate::LogicMethods), [`NumberMethods`](crate::NumberMethods),
/// [`TextMethods`](crate::TextMethods), [`ValueMethods`](crate::ValueMethods),
/// [`AggregateMethods`](crate::AggregateMethods) and, with the `chrono` feature, `DateMethods`,
/// and the operators `+ - * / % !`. The prelude imports them all.
///
/// A result is an `Option` when an operand is, unless its method says otherwise.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a SQL expression; `lit(value)` makes a value an expression"
)]
pub trait Expression: Sealed + Sized {
    /// The value's type, without its `Option`.
    type Base: SqlType;
    /// Whether the value can be NULL.
    type Null: Nullness;
    /// Where the expression can stand.
    type Kind: Kind;
    #[doc(hidden)]
    type Equality;
    #[doc(hidden)]
    fn into_plan(self) -> plan::Expr;
}

impl<T, K> Sealed for Expr<T, K> {}
#[diagnostic::do_not_recommend]
impl<T: Value, K: Kind> Expression for Expr<T, K> {
    type Base = T::Base;
    type Null = T::Null;
    type Kind = K;
    type Equality = Comparable;

    fn into_plan(self) -> plan::Expr {
        self.plan
    }
}

impl<T> Sealed for Column<T> {}
#[diagnostic::do_not_recommend]
impl<T: Value> Expression for Column<T> {
    type Base = T::Base;
    type Null = T::Null;
    type Kind = PerRow;
    type Equality = Comparable;

    fn into_plan(self) -> plan::Expr {
        let Self {
            scope, index, name, ..
        } = self;
        plan::Expr::Column(ColumnRef {
            scope,
            index,
            nullable: T::Null::NULLABLE,
            ty: T::Base::TYPE,
            name,
        })
    }
}

/// Makes a Rust value an expression. It is bound, like every value.
///
#[doc = example!(select r#"(u.name, lit("guest"))"#, "$1::TEXT")]
pub fn lit<T: Value>(value: impl Literal<T>) -> Expr<T, Constant> {
    Expr::new(plan::Expr::Value(value.into_value(), T::Base::TYPE))
}

/// A NULL of type `T`.
///
#[doc = example!(select "(u.name, null::<i64>())", "NULL::BIGINT")]
pub fn null<T: SqlType>() -> Expr<Option<T>, Constant> {
    Expr::new(plan::Expr::null(T::TYPE))
}
