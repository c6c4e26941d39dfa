//! Comparisons.

use super::membership::{NeverNull, Set};
use super::operand::{NeverNone, OptionalOperand};
use super::{Binary, Expr, Expression, Mix, Mixed, Of, Operand, Or, Ternary};
use crate::plan::function;
use crate::types::Nullness;

/// The result of testing `E` against a set `S`.
type Membership<E, S> = Expr<
    Of<Or<<S as Set<<E as Expression>::Base>>::Null, <E as Expression>::Null>, bool>,
    Mixed<<E as Expression>::Kind, <S as Set<<E as Expression>::Base>>::Kind>,
>;

/// Comparisons, on every [`Expression`]. Logic is SQL's: a comparison with NULL is NULL, which no filter keeps.
#[expect(
    clippy::wrong_self_convention,
    reason = "`is_null` and its kin build expressions, like their neighbours"
)]
pub trait CompareMethods: Expression {
    /// `=`. To let NULL match NULL, use [`is_not_distinct_from`](Self::is_not_distinct_from).
    ///
    #[doc = example!(filter r#"u.name.eq("Ann")"#, r#"WHERE t0."name" = $1"#)]
    #[rustfmt::skip] // Compile errors quote the next line.
    fn eq<O: Operand<Self::Base>>(self, other: O) -> Binary<bool, Self, O> where Self::Kind: Mix<O::Kind>, Self::Equality: NeverNone, O::Equality: NeverNone {
        Expr::call(function::EQ, [self.into_plan(), other.into_operand()])
    }

    /// `<>`. A NULL is neither equal nor unequal; see [`is_distinct_from`](Self::is_distinct_from).
    ///
    #[doc = example!(filter "u.age.ne(18)", r#"WHERE t0."age" <> $1"#)]
    #[rustfmt::skip] // Compile errors quote the next line.
    fn ne<O: Operand<Self::Base>>(self, other: O) -> Binary<bool, Self, O> where Self::Kind: Mix<O::Kind>, Self::Equality: NeverNone, O::Equality: NeverNone {
        Expr::call(function::NE, [self.into_plan(), other.into_operand()])
    }

    /// `<`.
    ///
    #[doc = example!(filter "u.age.lt(18)", r#"WHERE t0."age" < $1"#)]
    fn lt<O: Operand<Self::Base>>(self, other: O) -> Binary<bool, Self, O>
    where
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(function::LT, [self.into_plan(), other.into_operand()])
    }

    /// `<=`.
    ///
    #[doc = example!(filter "u.age.le(18)", r#"WHERE t0."age" <= $1"#)]
    fn le<O: Operand<Self::Base>>(self, other: O) -> Binary<bool, Self, O>
    where
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(function::LE, [self.into_plan(), other.into_operand()])
    }

    /// `>`.
    ///
    #[doc = example!(filter "u.age.gt(18)", r#"WHERE t0."age" > $1"#)]
    fn gt<O: Operand<Self::Base>>(self, other: O) -> Binary<bool, Self, O>
    where
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(function::GT, [self.into_plan(), other.into_operand()])
    }

    /// `>=`.
    ///
    #[doc = example!(filter "u.age.ge(18)", r#"WHERE t0."age" >= $1"#)]
    fn ge<O: Operand<Self::Base>>(self, other: O) -> Binary<bool, Self, O>
    where
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(function::GE, [self.into_plan(), other.into_operand()])
    }

    /// Whether the value lies from `low` to `high`, both included.
    ///
    #[doc = example!(filter "u.age.between(18, 65)", r#"WHERE t0."age" BETWEEN $1 AND $2"#)]
    fn between<O: Operand<Self::Base>, P: Operand<Self::Base>>(
        self,
        low: O,
        high: P,
    ) -> Ternary<bool, Self, O, P, Self::Base>
    where
        Self::Kind: Mix<O::Kind>,
        Mixed<Self::Kind, O::Kind>: Mix<P::Kind>,
    {
        Expr::call(
            function::BETWEEN,
            vec![self.into_plan(), low.into_operand(), high.into_operand()],
        )
    }

    /// Whether the value is NULL. Never NULL itself.
    ///
    #[doc = example!(filter "u.boss.is_null()", r#"WHERE t0."boss" IS NULL"#)]
    fn is_null(self) -> Expr<bool, Self::Kind> {
        Expr::call(function::IS_NULL, vec![self.into_plan()])
    }

    /// Whether the value is not NULL. Never NULL itself.
    ///
    #[doc = example!(filter "u.boss.is_not_null()", r#"WHERE t0."boss" IS NOT NULL"#)]
    fn is_not_null(self) -> Expr<bool, Self::Kind> {
        Expr::call(function::IS_NOT_NULL, vec![self.into_plan()])
    }

    /// Like `ne`, but NULL equals NULL and nothing else. It also takes an `Option`, and is never NULL.
    ///
    #[doc = example!(filter "u.boss.is_distinct_from(Some(7))", r#"WHERE t0."boss" IS DISTINCT FROM $1"#)]
    fn is_distinct_from<O: OptionalOperand<Self::Base>>(
        self,
        other: O,
    ) -> Expr<bool, Mixed<Self::Kind, O::Kind>>
    where
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::IS_DISTINCT,
            [self.into_plan(), other.into_optional_operand()],
        )
    }

    /// Like `eq`, but NULL equals NULL and nothing else. It also takes an `Option`, and is never NULL.
    ///
    #[doc = example!(select "u.boss.is_not_distinct_from(Some(7))", r#"t0."boss" IS NOT DISTINCT FROM $1"#)]
    ///
    /// No index of PostgreSQL serves that form, so a filter there is written for the value:
    ///
    #[doc = example!(filter "u.boss.is_not_distinct_from(Some(7))", r#"WHERE t0."boss" = $1"#)]
    fn is_not_distinct_from<O: OptionalOperand<Self::Base>>(
        self,
        other: O,
    ) -> Expr<bool, Mixed<Self::Kind, O::Kind>>
    where
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::IS_NOT_DISTINCT,
            [self.into_plan(), other.into_optional_operand()],
        )
    }

    /// Whether the value is in a list of any length, a one-column query, or a `Param<Vec<T>>`.
    /// False for an empty list.
    ///
    #[doc = example!(filter "u.age.is_in([18, 21]).and(u.id.is_in(Sale::query().select(|s| s.user_id)))", r#"t0."age" = ANY($1) AND t0."id" IN (SELECT t1."user_id" FROM "sales" t1)"#)]
    fn is_in<S: Set<Self::Base>>(self, set: S) -> Membership<Self, S>
    where
        Self::Kind: Mix<S::Kind>,
    {
        Expr::new(set.test(self.into_plan(), Self::Null::NULLABLE, false))
    }

    /// The opposite of [`is_in`](Self::is_in). The set must not be nullable, since one NULL in it would hide every row.
    ///
    #[doc = example!(filter "u.age.not_in([18, 21])", r#"WHERE t0."age" <> ALL($1)"#)]
    fn not_in<S: Set<Self::Base, Null: NeverNull>>(self, set: S) -> Membership<Self, S>
    where
        Self::Kind: Mix<S::Kind>,
    {
        Expr::new(set.test(self.into_plan(), Self::Null::NULLABLE, true))
    }
}

impl<E: Expression> CompareMethods for E {}
