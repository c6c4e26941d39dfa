//! Functions, aggregates and windows.

use chrono::NaiveDate;
use dsl::prelude::*;

use super::Scope;
use super::dynamic::{Any, Scalar};
use crate::ast::{self, Aggregate, Function, WindowFunction};

pub(super) fn text(number: Expr<Option<i64>>) -> Expr<Option<String>> {
    number.cast()
}

pub(super) fn unary(function: Function, a: Any) -> Any {
    use Any::{Bool, Date, Decimal, Int, Ints, Json, Text, Texts};
    use Function::*;
    match (function, a) {
        (Neg, Int(a)) => Int(-a),
        (Abs, Int(a)) => Int(a.abs()),
        (DayAfter, Int(a)) => Int(lit(NaiveDate::from_ymd_opt(2024, 2, 25).unwrap())
            .add_days(a % 20)
            .day()
            .cast()),
        (ToDecimal, Int(a)) => Decimal(a.cast()),
        (Neg, Decimal(a)) => Decimal(-a),
        (Abs, Decimal(a)) => Decimal(a.abs()),
        (RoundTo(digits), Decimal(a)) => Decimal(a.round_to(digits)),
        (Lower, Text(a)) => Text(a.lower()),
        (Upper, Text(a)) => Text(a.upper()),
        (Length, Text(a)) => Int(a.length().cast()),
        (StartOfMonth, Date(a)) => Date(a.start_of_month()),
        (Year, Date(a)) => Int(a.year().cast()),
        (Month, Date(a)) => Int(a.month().cast()),
        (Day, Date(a)) => Int(a.day().cast()),
        (Weekday, Date(a)) => Int(a.weekday().cast()),
        (Quarter, Date(a)) => Int(a.quarter().cast()),
        (StartOfWeek, Date(a)) => Date(a.start_of_week()),
        (StartOfYear, Date(a)) => Date(a.start_of_year()),
        (Matches, Text(a)) => Bool(a.matches("a.$")),
        (Len, Ints(a)) => Int(a.len().cast()),
        (Len, Texts(a)) => Int(a.len().cast()),
        (Key(key), Json(a)) => Json(a.key(key)),
        (Index(at), Json(a)) => Json(a.index(at)),
        (HasKey(key), Json(a)) => Bool(a.has_key(key)),
        (AsText, Json(a)) => Text(a.as_text()),
        (AsI64, Json(a)) => Int(a.as_i64()),
        (DoubleF64, Json(a)) => Int((a.as_f64() * 2.0).cast()),
        (AsBool, Json(a)) => Bool(a.as_bool()),
        _ => unreachable!("{function:?} of this type"),
    }
}

pub(super) fn binary(function: Function, a: Any, b: Any) -> Any {
    use Any::{Bool, Date, Decimal, Int, Ints, Text, Texts};
    use Function::*;
    match (function, a, b) {
        (Coalesce, a, b) => typed!(a, |a: T| T::any(a.coalesce(b.typed::<T>()))),
        (Greatest, a, b) => typed!(a, |a: T| T::any(greatest((a, b.typed::<T>())))),
        (Least, a, b) => typed!(a, |a: T| T::any(least((a, b.typed::<T>())))),
        (NullIf, a, b) => typed!(a, |a: T| T::any(a.null_if(b.typed::<T>()))),
        (Add, Int(a), Int(b)) => Int(a + b),
        (Sub, Int(a), Int(b)) => Int(a - b),
        (Mul, Int(a), Int(b)) => Int(a * b),
        (Div, Int(a), Int(b)) => Int(a / b.null_if(0)),
        (Rem, Int(a), Int(b)) => Int(a % b.null_if(0)),
        (Digits, Int(a), Int(b)) => Int(text(a).concat(text(b)).replace("-", "").length().cast()),
        (RawSub, Int(a), Int(b)) => Int(raw("{} - {}", (a, b))),
        (Add, Decimal(a), Decimal(b)) => Decimal(a + b),
        (Sub, Decimal(a), Decimal(b)) => Decimal(a - b),
        (Mul, Decimal(a), Decimal(b)) => Decimal(a * b),
        (Concat, Text(a), Text(b)) => Text(a.concat(b)),
        (Left, Text(a), Int(b)) => Text(a.left(b)),
        (Right, Text(a), Int(b)) => Text(a.right(b)),
        (Position, Text(a), Text(b)) => Int(a.position(b).cast()),
        (Like, Text(a), Text(b)) => Bool(a.like(b)),
        (ILike, Text(a), Text(b)) => Bool(a.ilike(b)),
        (Contains, Text(a), Text(b)) => Bool(a.contains(b)),
        (IContains, Text(a), Text(b)) => Bool(a.icontains(b)),
        (StartsWith, Text(a), Text(b)) => Bool(a.starts_with(b)),
        (EndsWith, Text(a), Text(b)) => Bool(a.ends_with(b)),
        (AddDays, Date(a), Int(b)) => Date(a.add_days(b)),
        (AddMonths, Date(a), Int(b)) => Date(a.add_months(b)),
        (DaysSince, Date(a), Date(b)) => Int(a.days_since(b)),
        (Has, Ints(a), Int(b)) => Bool(a.has(b)),
        (Has, Texts(a), Text(b)) => Bool(a.has(b)),
        (HasAll, Ints(a), Ints(b)) => Bool(a.has_all(b)),
        (HasAll, Texts(a), Texts(b)) => Bool(a.has_all(b)),
        (HasAny, Ints(a), Ints(b)) => Bool(a.has_any(b)),
        (HasAny, Texts(a), Texts(b)) => Bool(a.has_any(b)),
        _ => unreachable!("{function:?} of these types"),
    }
}

pub(super) fn ternary(function: Function, a: Any, b: Any, c: Any) -> Any {
    use Any::{Int, Text};
    Text(match (function, a, b, c) {
        (Function::Lpad, Text(a), Int(b), Text(c)) => a.lpad(b, c),
        (Function::Rpad, Text(a), Int(b), Text(c)) => a.rpad(b, c),
        (Function::SplitPart, Text(a), Text(b), Int(c)) => a.split_part(b, c),
        _ => unreachable!("{function:?} of these types"),
    })
}

impl Any {
    pub(super) fn aggregate(self, aggregate: Aggregate) -> Any<dsl::Aggregate> {
        self.aggregate_if(aggregate, None)
    }

    fn aggregate_if(
        self,
        aggregate: Aggregate,
        condition: Option<Predicate>,
    ) -> Any<dsl::Aggregate> {
        use Aggregate::*;
        use Any::{Bool, Decimal, Int};
        macro_rules! filtered {
            ($call:expr) => {
                condition.into_iter().fold($call, Expr::filter)
            };
        }
        match (aggregate, self) {
            (CountAll, _) => Int(filtered!(count()).nullable()),
            (Count, a) => Int(filtered!(typed!(a, |a: _T| a.count())).nullable()),
            (CountDistinct, a) => Int(filtered!(typed!(a, |a: _T| a.count_distinct())).nullable()),
            (Min, a) => scalar!(a, |a: T| T::any(filtered!(a.min()))),
            (Max, a) => scalar!(a, |a: T| T::any(filtered!(a.max()))),
            (Sum, Int(a)) => Int(filtered!(a.sum())),
            (Sum, Decimal(a)) => Decimal(filtered!(a.sum())),
            (DoubleAvg, Int(a)) => Int((filtered!(a.avg()) * 2.0).cast()),
            (DoubleMedian, Int(a)) => Int((filtered!(a.median()) * 2.0).cast()),
            (Stddev, Int(a)) => Int((filtered!(a.stddev()) * 100.0 + 0.49).cast()),
            (BoolAnd, Bool(a)) => Bool(filtered!(a.bool_and())),
            (BoolOr, Bool(a)) => Bool(filtered!(a.bool_or())),
            (JoinedLength, Int(a)) => Int(filtered!(text(a).string_agg(", ")).length().cast()),
            (DistinctJoinedLength, Int(a)) => {
                Int(filtered!(text(a).string_agg_distinct(", ")).length().cast())
            }
            _ => unreachable!("{aggregate:?} of this type"),
        }
    }
}

impl Scope {
    pub(super) fn aggregate(&self, aggregate: Aggregate, term: &ast::Term) -> Any<dsl::Aggregate> {
        match (aggregate, term) {
            (Aggregate::Filtered(aggregate), ast::Term::Case(_, condition, value, _)) => self
                .term(value)
                .aggregate_if(*aggregate, Some(self.test(condition))),
            _ => self.term(term).aggregate(aggregate),
        }
    }

    pub(super) fn window(&self, call: &ast::Window) -> Any<dsl::Windowed> {
        use WindowFunction::*;
        let value = self.term(&call.argument);
        let rows = typed!(self.term(&call.partition), |key: _T| window()
            .partition_by(key))
        .order_by(self.keys(&call.order));
        let (aggregate, rows) = match call.function {
            Rank => return rank().over(rows).nullable().into(),
            DenseRank => return dense_rank().over(rows).nullable().into(),
            RowNumber => return row_number().over(rows).nullable().into(),
            Ntile(tiles) => return ntile(tiles).over(rows).nullable().into(),
            Lag(count) => return typed!(value, |a: T| T::any(a.lag(count).over(rows))),
            Lead(count) => return typed!(value, |a: T| T::any(a.lead(count).over(rows))),
            FirstValue => return typed!(value, |a: T| T::any(a.first_value().over(rows))),
            LastValue => return typed!(value, |a: T| T::any(a.last_value().over(rows))),
            PercentRank => {
                return (dsl::percent_rank().over(rows) * 120.0 + 0.49)
                    .cast::<i64>()
                    .nullable()
                    .into();
            }
            RunningPositiveSum => {
                let value = value.typed::<i64>();
                return value.clone().sum().filter(value.gt(0)).over(rows).into();
            }
            RankAndSize => {
                let whole = rows.clone().range(
                    FrameBound::UnboundedPreceding,
                    FrameBound::UnboundedFollowing,
                );
                return (rank().over(rows) + count().over(whole) * 10)
                    .nullable()
                    .into();
            }
            RunningSum => (Aggregate::Sum, rows),
            RunningCount => (Aggregate::Count, rows),
            MovingMax(before) => (
                Aggregate::Max,
                rows.rows(FrameBound::Preceding(before), FrameBound::Following(1)),
            ),
        };
        scalar!(value.aggregate(aggregate), |a: T| T::any(a.over(rows)))
    }
}
