//! `+ - * / %`, unary `-` and `!`.

use super::convert::cast;
use super::text::text;
use crate::plan::{self, Func, function};
use std::ops::{Add, Div, Mul, Neg, Not, Rem, Sub};

use super::class::{AddedTo, Boolean, Number, Scales, SubtractedFrom};
use super::param::Param;
use super::{Binary, Expr, Expression, Kind, Mix, Operand, Unary};
use crate::types::{Column, SqlType, Value};

macro_rules! arithmetic {
    ($($op:ident $method:ident $func:ident $class:ident),+) => {$(
        arithmetic!(@ $op $method $func $class [] Column<V>, super::PerRow);
        arithmetic!(@ $op $method $func $class [] Param<V>, super::Constant);
        arithmetic!(@ $op $method $func $class [K] Expr<V, K>, K);
    )+};
    (@ $op:ident $method:ident $func:ident $class:ident [$($K:ident)?] $expression:ty, $kind:ty) => {
        impl<V: Value, $($K: Kind,)? O: Operand<V::Base>> $op<O> for $expression
        where
            O: $class<<V::Base as SqlType>::Repr>,
            $kind: Mix<O::Kind>,
        {
            type Output = Binary<V::Base, Self, O>;

            fn $method(self, other: O) -> Self::Output {
                Expr::new(operation(function::$func, self.into_plan(), other.into_operand()))
            }
        }

        arithmetic!(@left $op $method $func [$($K)?] $expression, i8, i16, i32, i64, u8, u16, u32, u64, f32, f64,);
        #[cfg(feature = "rust_decimal")]
        arithmetic!(@left $op $method $func [$($K)?] $expression, rust_decimal::Decimal,);
    };
    (@left $op:ident $method:ident $func:ident [$($K:ident)?] $expression:ty,) => {};
    (@left $op:ident $method:ident $func:ident [$($K:ident)?] $expression:ty, $number:ty, $($rest:ty,)*) => {
        #[diagnostic::do_not_recommend]
        impl<V: Value<Base = $number>, $($K: Kind)?> $op<$expression> for $number {
            type Output = Unary<$number, $expression>;

            fn $method(self, other: $expression) -> Self::Output {
                Expr::call(function::$func, vec![Operand::<$number>::into_operand(self), other.into_plan()])
            }
        }
        arithmetic!(@left $op $method $func [$($K)?] $expression, $($rest,)*);
    };
}
arithmetic!(Add add ADD AddedTo, Sub sub SUB SubtractedFrom, Mul mul MUL Scales, Div div DIV Scales, Rem rem REM Scales);

/// The only operator on text is `+`, which appends.
fn operation(func: Func, left: plan::Expr, right: plan::Expr) -> plan::Expr {
    match left.ty() {
        ty if ty.is_text() => cast(
            plan::Expr::call(function::CONCAT, [text(left), text(right)]),
            ty,
        ),
        _ => plan::Expr::call(func, [left, right]),
    }
}

macro_rules! prefixes {
    ($([$($K:ident)?] $expression:ty),+) => {$(
        impl<V: Value<Base: SqlType<Repr: Number>>, $($K: Kind)?> Neg for $expression {
            type Output = Unary<V::Base, Self>;

            fn neg(self) -> Self::Output {
                Expr::call(function::NEG, vec![self.into_plan()])
            }
        }

        impl<V: Value<Base: Boolean>, $($K: Kind)?> Not for $expression {
            type Output = Unary<bool, Self>;

            fn not(self) -> Self::Output {
                Expr::call(function::NOT, vec![self.into_plan()])
            }
        }
    )+};
}
prefixes!([] Column<V>, [] Param<V>, [K] Expr<V, K>);
