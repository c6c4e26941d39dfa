//! Functions of numbers. The operators are in `operators`.

use super::class::Number;
use super::{Expr, Expression, Repr, Unary};
use crate::plan::{self, Func, function};
use crate::types::Type;

/// Functions of numbers, on every [`Expression`]. The result has the argument's type.
///
/// Numbers also have `+ - * / %` and a unary `-`. Both sides need one type, and a Rust number can
/// stand on either. Integer `/` truncates on every engine.
///
#[doc = example!(sale "s.total.cast::<f64>() * (1.0 - s.discount)", r#"CAST(t0."total" AS DOUBLE PRECISION) * ($1 - t0."discount")"#)]
pub trait NumberMethods: Expression {
    /// The absolute value.
    ///
    #[doc = example!(sale "s.total.abs()", r#"ABS(t0."total")"#)]
    fn abs(self) -> Unary<Self::Base, Self>
    where
        Repr<Self>: Number,
    {
        Expr::call(function::ABS, vec![self.into_plan()])
    }

    /// The nearest whole number. Which way a half goes is the engine's choice.
    ///
    #[doc = example!(sale "s.discount.round()", r#"ROUND(t0."discount")"#)]
    fn round(self) -> Unary<Self::Base, Self>
    where
        Repr<Self>: Number,
    {
        Expr::new(rounded(function::ROUND, self.into_plan(), None))
    }

    /// The largest whole number that is not greater.
    ///
    #[doc = example!(sale "s.discount.floor()", r#"FLOOR(t0."discount")"#)]
    fn floor(self) -> Unary<Self::Base, Self>
    where
        Repr<Self>: Number,
    {
        Expr::new(rounded(function::FLOOR, self.into_plan(), None))
    }

    /// The smallest whole number that is not less.
    ///
    #[doc = example!(sale "s.discount.ceil()", r#"CEIL(t0."discount")"#)]
    fn ceil(self) -> Unary<Self::Base, Self>
    where
        Repr<Self>: Number,
    {
        Expr::new(rounded(function::CEIL, self.into_plan(), None))
    }

    /// Rounds to a number of digits after the point.
    ///
    #[doc = example!(sale "s.discount.round_to(2)", r#"ROUND(t0."discount"::FLOAT8::TEXT::NUMERIC, 2)"#)]
    fn round_to(self, digits: u32) -> Unary<Self::Base, Self>
    where
        Repr<Self>: Number,
    {
        Expr::new(rounded(function::ROUND_TO, self.into_plan(), Some(digits)))
    }
}

impl<E: Expression> NumberMethods for E {}

fn rounded(func: Func, value: plan::Expr, digits: Option<u32>) -> plan::Expr {
    /// No engine rounds to more places, and some refuse to try.
    const MOST_DIGITS: u32 = 30;
    let ty = value.ty();
    // Engines would round an integer through a float, and lose digits.
    if ty.is_integer() {
        return value;
    }
    let digits =
        digits.map(|digits| plan::Expr::integer(digits.min(MOST_DIGITS).into(), Type::I32));
    plan::Expr::call(
        func,
        std::iter::once(value).chain(digits).collect::<Vec<_>>(),
    )
}
