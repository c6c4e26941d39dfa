//! Parameters of prepared statements.

use std::marker::PhantomData;

use super::{Constant, Expression};
use crate::plan::{self, ParamRef};
use crate::types::sql_type::Listable;
use crate::types::sql_type::encode;
use crate::types::{Scope, Sealed, SqlType, SqlValue, Value};

/// A value that is given when a [`prepare`](crate::prepare)d statement is bound.
///
/// `T` is a SQL type, an `Option` of one, or a `Vec` of one for `is_in`.
pub struct Param<T> {
    scope: Scope,
    index: u8,
    value: PhantomData<fn() -> T>,
}

impl<T> Param<T> {
    pub(crate) fn new(scope: Scope, index: u8) -> Self {
        Self {
            scope,
            index,
            value: PhantomData,
        }
    }

    pub(crate) fn reference<Element: SqlType>(self, list: bool) -> ParamRef {
        ParamRef {
            scope: self.scope,
            index: self.index,
            list,
            ty: Element::TYPE,
        }
    }
}

impl<T> Clone for Param<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Param<T> {}

impl<T> std::fmt::Debug for Param<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Param").field(&self.index).finish()
    }
}

impl<T> Sealed for Param<T> {}
#[diagnostic::do_not_recommend]
impl<T: Value> Expression for Param<T> {
    type Base = T::Base;
    type Null = T::Null;
    type Kind = Constant;
    type Equality = T::Null;

    fn into_plan(self) -> plan::Expr {
        plan::Expr::Param(self.reference::<T::Base>(false))
    }
}

/// What `bind` accepts for a `Param<T>`.
#[diagnostic::on_unimplemented(message = "cannot bind a `{Self}` to a parameter of type `{T}`")]
pub trait Argument<T> {
    fn into_argument(self) -> SqlValue;
}

#[diagnostic::do_not_recommend]
impl<T: Value> Argument<T> for T {
    fn into_argument(self) -> SqlValue {
        self.to_value()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Value> Argument<T> for &T {
    fn into_argument(self) -> SqlValue {
        self.to_value()
    }
}

#[diagnostic::do_not_recommend]
impl Argument<String> for &str {
    fn into_argument(self) -> SqlValue {
        SqlValue::Text(self.to_owned())
    }
}

macro_rules! list_arguments {
    ($($list:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: SqlType<Repr: Listable>> Argument<Vec<T>> for $list {
            fn into_argument(self) -> SqlValue {
                SqlValue::List(self.iter().map(encode).collect())
            }
        }
    )+};
}
list_arguments!(Vec<T>, &Vec<T>, &[T]);
