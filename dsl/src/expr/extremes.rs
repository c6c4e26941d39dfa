//! The greatest and the least of several values in one row.

use super::function::{MixAll, listed};
use super::{Expr, Expression, Kind, Of, Operand};
use crate::plan::{self, Func, function};
use crate::types::{Nullable, Nullness, SqlType};

/// The greatest of a tuple of values. It skips NULLs on every engine, so it is an `Option` only if all of them are.
///
/// The first is a column or an expression, and the others may be plain values of its type.
///
#[doc = example!(select "dsl::greatest((u.boss, u.id, 10))", r#"GREATEST(t0."boss", GREATEST(t0."id", $1))"#)]
pub fn greatest<V: Candidates>(values: V) -> Expr<Of<V::Null, V::Base>, V::Kind> {
    Expr::new(extreme(function::GREATEST, &values.into_operands()))
}

/// The least of a tuple of values, as [`greatest`] gives the greatest.
///
#[doc = example!(select "dsl::least((u.age, 65))", r#"LEAST(t0."age", $1)"#)]
pub fn least<V: Candidates>(values: V) -> Expr<Of<V::Null, V::Base>, V::Kind> {
    Expr::new(extreme(function::LEAST, &values.into_operands()))
}

/// Some engines are sent both arguments twice. In a balanced tree, that makes the SQL grow with the square of their number and no faster.
fn extreme(func: Func, values: &[plan::Expr]) -> plan::Expr {
    if let [only] = values {
        return only.clone();
    }
    let (left, right) = values.split_at(values.len() / 2);
    plan::Expr::call(func, [extreme(func, left), extreme(func, right)])
}

#[diagnostic::on_unimplemented(
    message = "`greatest` and `least` take a tuple of SQL values of one type, with a column or an expression first; found `{Self}`"
)]
pub trait Candidates {
    type Base: SqlType;
    type Null: Nullness;
    type Kind: Kind;
    fn into_operands(self) -> Vec<plan::Expr>;
}

macro_rules! all_null {
    () => { Nullable };
    ($first:ty, $($rest:ty,)*) => { <$first as Nullness>::And<all_null!($($rest,)*)> };
}

macro_rules! candidates {
    ($_only:ident $_other:ident $_at:tt) => {};
    ($E:ident $_first:ident $_zero:tt, $($O:ident $_other:ident $at:tt),+) => {
        #[diagnostic::do_not_recommend]
        impl<$E: Expression, $($O: Operand<$E::Base>),+> Candidates for ($E, $($O,)+)
        where
            listed!($E::Kind, $($O::Kind,)+): MixAll,
        {
            type Base = $E::Base;
            type Null = all_null!($E::Null, $($O::Null,)+);
            type Kind = <listed!($E::Kind, $($O::Kind,)+) as MixAll>::Out;

            fn into_operands(self) -> Vec<plan::Expr> {
                vec![self.0.into_plan(), $(self.$at.into_operand()),+]
            }
        }
    };
}
for_tuples!(candidates);
