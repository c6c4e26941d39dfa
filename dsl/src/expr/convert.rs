//! NULL handling, casts and sort directions.

use super::kind::Sortable;
use super::sort::SortKey;
use super::{Expr, Expression, Kind, Mix, Mixed, Of, Operand, Unary};
use crate::plan::{self, Problem, function};
use crate::types::{Nullness, SqlType, Type};

/// The result of `coalesce`, which can be NULL only if both sides can.
type Coalesced<E, O, T = <E as Expression>::Base> = Expr<
    Of<<<O as Operand<T>>::Null as Nullness>::And<<E as Expression>::Null>, T>,
    Mixed<<E as Expression>::Kind, <O as Operand<T>>::Kind>,
>;

/// NULL handling, casts and sort directions, on every [`Expression`].
pub trait ValueMethods: Expression {
    /// This value, or `fallback` where it is NULL. An `Option` only if both are.
    ///
    #[doc = example!(select "u.boss.coalesce(u.id)", r#"COALESCE(t0."boss", t0."id")"#)]
    fn coalesce<O: Operand<Self::Base>>(self, fallback: O) -> Coalesced<Self, O>
    where
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::COALESCE,
            [self.into_plan(), fallback.into_operand()],
        )
    }

    /// NULL where this value equals `other`.
    ///
    #[doc = example!(select "u.age.null_if(0)", r#"NULLIF(t0."age", $1)"#)]
    #[expect(
        clippy::type_complexity,
        reason = "it is the rule for the result's type"
    )]
    fn null_if<O: Operand<Self::Base>>(
        self,
        other: O,
    ) -> Expr<Option<Self::Base>, Mixed<Self::Kind, O::Kind>>
    where
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(function::NULL_IF, [self.into_plan(), other.into_operand()])
    }

    /// Converts to another SQL type. A cast to an integer truncates.
    ///
    /// It converts between a newtype and its content, among numbers, between booleans and integers,
    /// among dates and timestamps, from text to a number, a date, a UUID or an enum, and from those
    /// and booleans to text. For any other pair, rendering fails.
    ///
    #[doc = example!(select "u.age.cast::<i64>()", r#"CAST(t0."age" AS BIGINT)"#)]
    fn cast<T: SqlType>(self) -> Unary<T, Self> {
        Expr::new(cast(self.into_plan(), T::TYPE))
    }

    /// The same value as an `Option`. It turns any condition into a [`Predicate`](crate::Predicate).
    ///
    #[doc = example!(filter "any([u.age.lt(18).nullable(), u.boss.eq(1)])", r#"WHERE t0."age" < $1 OR t0."boss" = $2"#)]
    fn nullable(self) -> Expr<Option<Self::Base>, <Self::Kind as Kind>::BesideRow> {
        Expr::new(self.into_plan())
    }

    /// The same value without its `Option`. The SQL does not change, and fetching a NULL is an error.
    ///
    #[doc = example!(select "u.age.max().assume_not_null()", r#"MAX(t0."age")"#)]
    fn assume_not_null(self) -> Expr<Self::Base, Self::Kind> {
        Expr::new(self.into_plan())
    }

    /// A sort key that puts the smallest value first.
    ///
    #[doc = example!("let query = User::query().order_by(|u| (u.age.asc(), u.id));", r#"ORDER BY t0."age", t0."id""#)]
    fn asc(self) -> SortKey
    where
        Self::Kind: Sortable,
    {
        SortKey::new(self.into_plan(), false)
    }

    /// A sort key that puts the largest value first.
    ///
    #[doc = example!("let query = User::query().order_by(|u| (u.age.desc(), u.id));", r#"ORDER BY t0."age" DESC, t0."id""#)]
    fn desc(self) -> SortKey
    where
        Self::Kind: Sortable,
    {
        SortKey::new(self.into_plan(), true)
    }
}

impl<E: Expression> ValueMethods for E {}

pub(super) fn cast(value: plan::Expr, to: Type) -> plan::Expr {
    let from = value.ty();
    let is_dated = |ty: Type| ty == Type::Date || ty.is_timestamp();
    let has_one_text =
        |ty: Type| ty.is_number() || ty.is_text() || matches!(ty, Type::Date | Type::Uuid);
    let is_portable = match (from, to) {
        _ if from == to => return value,
        (_, Type::Bool) if from.is_integer() => {
            return value.compare(function::NE, plan::Expr::integer(0, from));
        }
        (Type::Bool, _) => to.is_integer() || to == Type::Text,
        (Type::Text, other) | (other, Type::Text) => has_one_text(other),
        _ => (from.is_number() && to.is_number()) || (is_dated(from) && is_dated(to)),
    };
    if is_portable {
        value.cast(to)
    } else {
        plan::Expr::Invalid(Problem::Cast(from.into(), to.into()))
    }
}
