//! Whether a row is one value or several, which decides how a list of such rows is held.
//!
//! Each [`Row`] names its shape, so that a derive writes one line for all of this.

use std::marker::PhantomData;

use super::array::Array;
use super::rows::Rows;
use super::sql_type::Builtin;
use super::{Row, SqlType, Type};
use crate::error::BoxError;

/// The shape of one SQL value.
#[derive(Debug)]
pub enum Scalar {}

/// The shape of a struct or a tuple.
#[derive(Debug)]
pub enum Composite {}

/// The shape of an `Option` of a row of shape `S`.
#[derive(Debug)]
pub struct Optional<S>(PhantomData<S>);

pub trait Shape<R> {
    /// The built-in type of a list of `R`s.
    type List: Builtin;
    /// That of a list of `Option<R>`s.
    type OptionalList: Builtin;
    /// The SQL type of both.
    const LIST: Type;

    fn to_list(items: &[R]) -> Self::List;
    fn from_list(list: Self::List) -> Result<Vec<R>, BoxError>;
    fn to_optional_list(items: &[Option<R>]) -> Self::OptionalList;
    fn from_optional_list(list: Self::OptionalList) -> Result<Vec<Option<R>>, BoxError>;
}

impl<T: SqlType> Shape<T> for Scalar {
    type List = Array<T::Repr>;
    type OptionalList = Array<Option<T::Repr>>;
    const LIST: Type = Type::Array(&T::TYPE);

    fn to_list(items: &[T]) -> Self::List {
        items.iter().map(T::to_repr).collect()
    }

    fn from_list(list: Self::List) -> Result<Vec<T>, BoxError> {
        list.into_iter().map(T::from_repr).collect()
    }

    fn to_optional_list(items: &[Option<T>]) -> Self::OptionalList {
        items
            .iter()
            .map(|item| item.as_ref().map(T::to_repr))
            .collect()
    }

    fn from_optional_list(list: Self::OptionalList) -> Result<Vec<Option<T>>, BoxError> {
        list.into_iter()
            .map(|item| item.map(T::from_repr).transpose())
            .collect()
    }
}

impl<R: Row> Shape<R> for Composite {
    type List = Rows;
    type OptionalList = Rows;
    const LIST: Type = Type::Rows;

    fn to_list(items: &[R]) -> Rows {
        Rows::of(items)
    }

    fn from_list(list: Rows) -> Result<Vec<R>, BoxError> {
        list.read()
    }

    fn to_optional_list(items: &[Option<R>]) -> Rows {
        Rows::of(items)
    }

    fn from_optional_list(list: Rows) -> Result<Vec<Option<R>>, BoxError> {
        list.read()
    }
}

impl<R: Row, S: Shape<R>> Shape<Option<R>> for Optional<S> {
    type List = S::OptionalList;
    type OptionalList = Rows;
    const LIST: Type = S::LIST;

    fn to_list(items: &[Option<R>]) -> Self::List {
        S::to_optional_list(items)
    }

    fn from_list(list: Self::List) -> Result<Vec<Option<R>>, BoxError> {
        S::from_optional_list(list)
    }

    fn to_optional_list(items: &[Option<Option<R>>]) -> Rows {
        Rows::of(items)
    }

    fn from_optional_list(list: Rows) -> Result<Vec<Option<Option<R>>>, BoxError> {
        list.read()
    }
}
