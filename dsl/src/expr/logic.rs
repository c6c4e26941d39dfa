//! `and`, `or`, `all` and `any`.

use super::class::Boolean;
use super::{Binary, Condition, Expr, Expression, Mix, Of, Operand};
use crate::plan;

/// Three-valued logic, on every boolean [`Expression`]. `!` negates.
///
#[doc = example!(filter "!(u.age.lt(18).or(u.boss.is_null()))", r#"WHERE NOT (t0."age" < $1 OR t0."boss" IS NULL)"#)]
pub trait LogicMethods: Expression {
    /// Both conditions.
    ///
    #[doc = example!(filter "u.age.ge(18).and(u.boss.is_null())", r#"WHERE t0."age" >= $1 AND t0."boss" IS NULL"#)]
    fn and<O: Operand<bool>>(self, other: O) -> Binary<bool, Self, O, bool>
    where
        Self::Base: Boolean,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::new(self.into_plan().and(other.into_operand()))
    }

    /// Either condition.
    ///
    #[doc = example!(filter "u.age.ge(18).or(u.boss.is_null())", r#"WHERE t0."age" >= $1 OR t0."boss" IS NULL"#)]
    fn or<O: Operand<bool>>(self, other: O) -> Binary<bool, Self, O, bool>
    where
        Self::Base: Boolean,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::new(self.into_plan().or(other.into_operand()))
    }
}

impl<E: Expression> LogicMethods for E {}

/// Whether every condition holds. True for none.
///
#[doc = example!(filter r#"all(["a", "b"].map(|part| u.name.contains(part)))"#, r#"t0."name" LIKE $1 AND t0."name" LIKE $2"#)]
pub fn all<C: Condition>(
    conditions: impl IntoIterator<Item = C>,
) -> Expr<Of<C::Null, bool>, C::Kind> {
    Expr::new(plan::Expr::all(
        conditions.into_iter().map(C::into_condition),
    ))
}

/// Whether some condition holds. False for none.
///
#[doc = example!(filter r#"any(["a", "b"].map(|part| u.name.contains(part)))"#, r#"t0."name" LIKE $1 OR t0."name" LIKE $2"#)]
pub fn any<C: Condition>(
    conditions: impl IntoIterator<Item = C>,
) -> Expr<Of<C::Null, bool>, C::Kind> {
    Expr::new(plan::Expr::any(
        conditions.into_iter().map(C::into_condition),
    ))
}
