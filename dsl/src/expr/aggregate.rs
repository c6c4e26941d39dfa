//! Aggregates.

use super::class::{Boolean, Number, Text};
use super::convert::cast;
use super::kind::Aggregable;
use super::sort::SortKeys;
use super::text::text;
use super::window::WindowFunction;
use super::{Aggregate, Condition, Constant, Expr, Expression, Operand, Repr, RowLevel};
use crate::plan::{self, AggregateCall, Callee, Contents, Func, Problem, function};
use crate::types::{NotNull, SqlType, Type};

/// Aggregates and their kin among the window functions, on every [`Expression`].
///
/// A `select` that holds an aggregate groups by its other items. Aggregates skip NULLs, and all
/// but the counts are NULL over no rows.
pub trait AggregateMethods: Expression {
    /// The number of values that are not NULL.
    ///
    #[doc = example!(select "u.boss.count()", r#"COUNT(t0."boss")"#)]
    fn count(self) -> Expr<i64, Aggregate>
    where
        Self::Kind: Aggregable,
    {
        aggregate(function::COUNT, vec![self.into_plan()])
    }

    /// The number of different values that are not NULL.
    ///
    #[doc = example!(select "u.age.count_distinct()", r#"COUNT(DISTINCT t0."age")"#)]
    fn count_distinct(self) -> Expr<i64, Aggregate>
    where
        Self::Kind: Aggregable,
    {
        distinct(function::COUNT, vec![self.into_plan()])
    }

    /// The sum: an `i64` for integers, an `f64` for floats, a decimal for decimals.
    ///
    #[doc = example!(select "(u.boss, u.age.sum())", r#"SUM(t0."age")"#)]
    fn sum(self) -> Expr<Option<<Repr<Self> as Number>::Sum>, Aggregate>
    where
        Repr<Self>: Number,
        Self::Kind: Aggregable,
    {
        let value = self.into_plan();
        aggregate(
            function::SUM,
            vec![if value.ty().is_float() {
                cast(value, Type::F64)
            } else {
                value
            }],
        )
    }

    /// The mean: an `f64`, or a decimal for decimals.
    ///
    #[doc = example!(sale "s.discount.avg()", r#"AVG(t0."discount")"#)]
    fn avg(self) -> Expr<Option<<Repr<Self> as Number>::Average>, Aggregate>
    where
        Repr<Self>: Number,
        Self::Kind: Aggregable,
    {
        aggregate(
            function::AVG,
            vec![cast(
                self.into_plan(),
                <Repr<Self> as Number>::Average::TYPE,
            )],
        )
    }

    /// The smallest value.
    ///
    #[doc = example!(select "u.age.min()", r#"MIN(t0."age")"#)]
    fn min(self) -> Expr<Option<Self::Base>, Aggregate>
    where
        Self::Kind: Aggregable,
    {
        aggregate(function::MIN, vec![self.into_plan()])
    }

    /// The largest value.
    ///
    #[doc = example!(select "u.age.max()", r#"MAX(t0."age")"#)]
    fn max(self) -> Expr<Option<Self::Base>, Aggregate>
    where
        Self::Kind: Aggregable,
    {
        aggregate(function::MAX, vec![self.into_plan()])
    }

    /// The standard deviation of a sample. It is NULL for fewer than two values.
    ///
    #[doc = example!(sale "s.discount.stddev()", r#"STDDEV_SAMP(t0."discount")"#)]
    fn stddev(self) -> Expr<Option<f64>, Aggregate>
    where
        Repr<Self>: Number,
        Self::Kind: Aggregable,
    {
        aggregate(function::STDDEV, vec![cast(self.into_plan(), Type::F64)])
    }

    /// The middle value, or the mean of the two in the middle. It cannot be computed `over` a window.
    ///
    #[doc = example!(sale "s.discount.median()", r#"PERCENTILE_CONT(0.5) WITHIN GROUP (ORDER BY t0."discount")"#)]
    fn median(self) -> Expr<Option<f64>, Aggregate>
    where
        Repr<Self>: Number,
        Self::Kind: Aggregable,
    {
        aggregate(function::MEDIAN, vec![cast(self.into_plan(), Type::F64)])
    }

    /// Whether every value is true.
    ///
    #[doc = example!(select "u.age.ge(18).bool_and()", r#"BOOL_AND(t0."age" >= $1)"#)]
    fn bool_and(self) -> Expr<Option<bool>, Aggregate>
    where
        Repr<Self>: Boolean,
        Self::Kind: Aggregable,
    {
        aggregate(function::BOOL_AND, vec![self.into_plan()])
    }

    /// Whether any value is true.
    ///
    #[doc = example!(select "u.age.ge(18).bool_or()", r#"BOOL_OR(t0."age" >= $1)"#)]
    fn bool_or(self) -> Expr<Option<bool>, Aggregate>
    where
        Repr<Self>: Boolean,
        Self::Kind: Aggregable,
    {
        aggregate(function::BOOL_OR, vec![self.into_plan()])
    }

    /// The texts joined by a separator, in no set order unless [`Expr::order_by`] follows.
    ///
    #[doc = example!(select r#"u.name.string_agg(", ")"#, r#"STRING_AGG(t0."name", $1::TEXT)"#)]
    fn string_agg(
        self,
        separator: impl Operand<String, Kind = Constant, Null = NotNull>,
    ) -> Expr<Option<String>, Aggregate>
    where
        Repr<Self>: Text,
        Self::Kind: Aggregable,
    {
        aggregate(
            function::STRING_AGG,
            vec![text(self.into_plan()), separator.into_operand()],
        )
    }

    /// The different texts, sorted and joined by a separator.
    ///
    #[doc = example!(select r#"u.name.string_agg_distinct(", ")"#, r#"STRING_AGG(DISTINCT t0."name", $1::TEXT ORDER BY t0."name")"#)]
    fn string_agg_distinct(
        self,
        separator: impl Operand<String, Kind = Constant, Null = NotNull>,
    ) -> Expr<Option<String>, Aggregate>
    where
        Repr<Self>: Text,
        Self::Kind: Aggregable,
    {
        distinct(
            function::STRING_AGG,
            vec![text(self.into_plan()), separator.into_operand()],
        )
    }

    /// The value `rows` rows before this one in a window, or NULL if there is none.
    ///
    #[doc = example!(sale "s.total.lag(1).over(window().order_by(s.id))", r#"LAG(t0."total", 1) OVER (ORDER BY t0."id")"#)]
    fn lag(self, rows: u32) -> WindowFunction<Option<Self::Base>>
    where
        Self::Kind: Aggregable,
    {
        WindowFunction::new(function::LAG, Some(self.into_plan()), Some(rows))
    }

    /// The value `rows` rows after this one in a window, or NULL if there is none.
    ///
    #[doc = example!(sale "s.total.lead(1).over(window().order_by(s.id))", r#"LEAD(t0."total", 1) OVER (ORDER BY t0."id")"#)]
    fn lead(self, rows: u32) -> WindowFunction<Option<Self::Base>>
    where
        Self::Kind: Aggregable,
    {
        WindowFunction::new(function::LEAD, Some(self.into_plan()), Some(rows))
    }

    /// The value in the first row of a window's frame. With no frame, that is the first row of the partition.
    ///
    #[doc = example!(sale "s.total.first_value().over(window().order_by(s.id))", r#"FIRST_VALUE(t0."total") OVER (ORDER BY t0."id")"#)]
    fn first_value(self) -> WindowFunction<Option<Self::Base>>
    where
        Self::Kind: Aggregable,
    {
        WindowFunction::new(function::FIRST_VALUE, Some(self.into_plan()), None)
    }

    /// The value in the last row of a window's frame. With no frame, that is the last row of the partition, where
    /// plain SQL would stop at the current row.
    ///
    #[doc = example!(
    sale "s.total.last_value().over(window().order_by(s.id))",
    r#"LAST_VALUE(t0."total") OVER (ORDER BY t0."id" RANGE BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)"#
)]
    fn last_value(self) -> WindowFunction<Option<Self::Base>>
    where
        Self::Kind: Aggregable,
    {
        WindowFunction::new(function::LAST_VALUE, Some(self.into_plan()), None)
    }
}

impl<E: Expression> AggregateMethods for E {}

/// The number of rows.
///
#[doc = example!(select "(u.age, count())", r#"GROUP BY t0."age""#)]
pub fn count() -> Expr<i64, Aggregate> {
    aggregate(function::COUNT_ALL, Vec::new())
}

fn aggregate<T>(func: Func, arguments: Vec<plan::Expr>) -> Expr<T, Aggregate> {
    Expr::new(AggregateCall::new(func, arguments).into_expr())
}

fn distinct<T>(func: Func, arguments: Vec<plan::Expr>) -> Expr<T, Aggregate> {
    Expr::new(
        AggregateCall {
            distinct: true,
            ..AggregateCall::new(func, arguments)
        }
        .into_expr(),
    )
}

impl<T> Expr<T, Aggregate> {
    /// Lets one aggregate call see only the rows for which a condition is true. On anything else, rendering fails.
    ///
    /// It also goes before `over`. It cannot follow `x.sum() + 1` or a `raw_aggregate`.
    ///
    #[doc = example!(select "count().filter(u.age.lt(18))", r#"COUNT(*) FILTER (WHERE t0."age" < $1)"#)]
    pub fn filter<C: Condition<Kind: RowLevel>>(self, condition: C) -> Self {
        Self::new(filtered(&self.plan, condition.into_condition()))
    }
}

fn filtered(call: &plan::Expr, condition: plan::Expr) -> plan::Expr {
    match call.as_aggregate_call() {
        // A user's SQL may hold several calls, and a FILTER would reach only the last.
        Some(mut bare) if matches!(bare.callee, Callee::Func(_)) => {
            bare.filter = Some(plan::Expr::all(bare.filter.into_iter().chain([condition])));
            bare.into_expr()
        }
        _ => plan::Expr::Invalid(call.facts().problem.unwrap_or(Problem::FilteredNoAggregate)),
    }
}

impl Expr<Option<String>, Aggregate> {
    /// Sets the order of a [`string_agg`](AggregateMethods::string_agg). On any other aggregate, rendering fails.
    ///
    #[doc = example!(select r#"u.name.string_agg(", ").order_by(u.age.desc())"#, r#"STRING_AGG(t0."name", $1::TEXT ORDER BY t0."age" DESC)"#)]
    pub fn order_by(self, keys: impl SortKeys) -> Self {
        Self::new(ordered(&self.plan, keys.into_keys()))
    }
}

fn ordered(call: &plan::Expr, keys: Vec<plan::SortKey>) -> plan::Expr {
    match call.as_aggregate_call() {
        _ if keys.iter().any(|key| key.expr.has(Contents::WINDOW)) => {
            plan::Expr::Invalid(Problem::NestedWindow)
        }
        Some(bare) if call.aggregates_with(function::STRING_AGG) && !bare.distinct => {
            AggregateCall {
                order: keys,
                ..bare
            }
            .into_expr()
        }
        _ => plan::Expr::Invalid(call.facts().problem.unwrap_or(Problem::NotAStringAgg)),
    }
}
