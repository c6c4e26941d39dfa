//! `+ - * / %`, unary `-` and `!`.

use crate::plan::function;
use std::ops::{Add, Div, Mul, Neg, Not, Rem, Sub};

use super::class::{Boolean, Number};
use super::param::Param;
use super::{Binary, Expr, Expression, Kind, Mix, Operand, Unary};
use crate::types::{Column, SqlType, Value};

macro_rules! arithmetic {
    ($($op:ident $method:ident $func:ident),+) => {$(
        arithmetic!(@ $op $method $func [] Column<V>, super::PerRow);
        arithmetic!(@ $op $method $func [] Param<V>, super::Constant);
        arithmetic!(@ $op $method $func [K] Expr<V, K>, K);
    )+};
    (@ $op:ident $method:ident $func:ident [$($K:ident)?] $expression:ty, $kind:ty) => {
        impl<V: Value, $($K: Kind,)? O: Operand<V::Base>> $op<O> for $expression
        where
            <V::Base as SqlType>::Repr: Number,
            $kind: Mix<O::Kind>,
        {
            type Output = Binary<V::Base, Self, O>;

            fn $method(self, other: O) -> Self::Output {
                Expr::call(function::$func, [self.into_plan(), other.into_operand()])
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
arithmetic!(Add add ADD, Sub sub SUB, Mul mul MUL, Div div DIV, Rem rem REM);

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
