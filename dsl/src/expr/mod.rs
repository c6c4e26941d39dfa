//! Typed columns and expressions: thin shells that forward to [`crate::plan::Expr`].

pub(crate) mod aggregate;
pub(crate) mod array;
pub(crate) mod case;
pub(crate) mod class;
pub(crate) mod compare;
pub(crate) mod convert;
#[cfg(feature = "chrono")]
pub(crate) mod date;
pub(crate) mod expression;
pub(crate) mod extremes;
pub(crate) mod function;
#[cfg(feature = "serde_json")]
pub(crate) mod json;
pub(crate) mod kind;
pub(crate) mod logic;
pub(crate) mod membership;
#[cfg(feature = "chrono")]
pub(crate) mod now;
pub(crate) mod number;
pub(crate) mod operand;
mod operators;
pub(crate) mod param;
pub(crate) mod raw;
pub(crate) mod rollup;
pub(crate) mod selection;
pub(crate) mod sort;
pub(crate) mod template;
pub(crate) mod text;
mod text_bounds;
pub(crate) mod window;

pub(crate) use expression::{Expr, Expression};
pub(crate) use kind::{Aggregate, Constant, Kind, Mix, PerRow, RowLevel, Windowed};
pub(crate) use operand::{Condition, Operand};

use crate::types::{Nullness, SqlType};

type Or<A, B> = <A as Nullness>::Or<B>;
type Of<N, T> = <N as Nullness>::Of<T>;
type Mixed<A, B> = <A as Mix<B>>::Out;
type Repr<E> = <<E as Expression>::Base as SqlType>::Repr;

/// A `T` computed from `E` alone.
type Unary<T, E> = Expr<Of<<E as Expression>::Null, T>, <E as Expression>::Kind>;

/// A `T` computed from `E` and an operand `O` of type `U`.
type Binary<T, E, O, U = <E as Expression>::Base> = Expr<
    Of<Or<<O as Operand<U>>::Null, <E as Expression>::Null>, T>,
    Mixed<<E as Expression>::Kind, <O as Operand<U>>::Kind>,
>;

/// A `T` computed from `E`, an operand `O` of type `U`, and an operand `P` of type `W`.
type Ternary<T, E, O, P, U, W = U> = Expr<
    Of<Or<<O as Operand<U>>::Null, Or<<P as Operand<W>>::Null, <E as Expression>::Null>>, T>,
    Mixed<Mixed<<E as Expression>::Kind, <O as Operand<U>>::Kind>, <P as Operand<W>>::Kind>,
>;
