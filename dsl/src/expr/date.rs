//! Functions of dates and times.

use crate::plan::function;

use super::class::{HasDate, HasTime, Integer, Timestamp};
use super::convert::cast;
use super::{Binary, Expr, Expression, Mix, Operand, Repr, Unary};
use crate::types::{SqlType, Type};

/// Functions of dates and times, on every [`Expression`]. A `DateTime<Utc>` is read in UTC.
pub trait DateMethods: Expression {
    /// The year.
    ///
    #[doc = example!(event "e.at.year()", r#"EXTRACT(YEAR FROM t0."at")::INTEGER"#)]
    fn year(self) -> Unary<i32, Self>
    where
        Repr<Self>: HasDate,
    {
        Expr::call(function::YEAR, vec![self.into_plan()])
    }

    /// The month, from 1.
    ///
    #[doc = example!(event "e.at.month()", r#"EXTRACT(MONTH FROM t0."at")::INTEGER"#)]
    fn month(self) -> Unary<i32, Self>
    where
        Repr<Self>: HasDate,
    {
        Expr::call(function::MONTH, vec![self.into_plan()])
    }

    /// The day of the month, from 1.
    ///
    #[doc = example!(event "e.at.day()", r#"EXTRACT(DAY FROM t0."at")::INTEGER"#)]
    fn day(self) -> Unary<i32, Self>
    where
        Repr<Self>: HasDate,
    {
        Expr::call(function::DAY, vec![self.into_plan()])
    }

    /// The hour, from 0 to 23.
    ///
    #[doc = example!(event "e.at.hour()", r#"EXTRACT(HOUR FROM t0."at")::INTEGER"#)]
    fn hour(self) -> Unary<i32, Self>
    where
        Repr<Self>: HasTime,
    {
        Expr::call(function::HOUR, vec![self.into_plan()])
    }

    /// The minute, from 0 to 59.
    ///
    #[doc = example!(event "e.at.minute()", r#"EXTRACT(MINUTE FROM t0."at")::INTEGER"#)]
    fn minute(self) -> Unary<i32, Self>
    where
        Repr<Self>: HasTime,
    {
        Expr::call(function::MINUTE, vec![self.into_plan()])
    }

    /// The second, from 0 to 59, without its fraction.
    ///
    #[doc = example!(event r#"e.at.second()"#, r#"FLOOR(EXTRACT(SECOND FROM t0."at"))::INTEGER"#)]
    fn second(self) -> Unary<i32, Self>
    where
        Repr<Self>: HasTime,
    {
        Expr::call(function::SECOND, vec![self.into_plan()])
    }

    /// The day of the week, from 1 for Monday to 7 for Sunday.
    ///
    #[doc = example!(event r#"e.day.weekday()"#, r#"EXTRACT(ISODOW FROM t0."day")::INTEGER"#)]
    fn weekday(self) -> Unary<i32, Self>
    where
        Repr<Self>: HasDate,
    {
        Expr::call(function::WEEKDAY, vec![cast(self.into_plan(), Type::Date)])
    }

    /// The quarter of the year, from 1 to 4.
    ///
    #[doc = example!(event r#"e.day.quarter()"#, r#"EXTRACT(QUARTER FROM t0."day")::INTEGER"#)]
    fn quarter(self) -> Unary<i32, Self>
    where
        Repr<Self>: HasDate,
    {
        Expr::call(function::QUARTER, vec![cast(self.into_plan(), Type::Date)])
    }

    /// The date of the Monday on or before it.
    ///
    #[doc = example!(event r#"e.day.start_of_week()"#, r#"DATE_TRUNC('week', t0."day"::TIMESTAMP)::DATE"#)]
    fn start_of_week(self) -> Unary<<Repr<Self> as HasDate>::Date, Self>
    where
        Repr<Self>: HasDate,
    {
        Expr::call(
            function::START_OF_WEEK,
            vec![cast(self.into_plan(), Type::Date)],
        )
    }

    /// The first date of the year.
    ///
    #[doc = example!(event r#"e.day.start_of_year()"#, r#"DATE_TRUNC('year', t0."day"::TIMESTAMP)::DATE"#)]
    fn start_of_year(self) -> Unary<<Repr<Self> as HasDate>::Date, Self>
    where
        Repr<Self>: HasDate,
    {
        Expr::call(
            function::START_OF_YEAR,
            vec![cast(self.into_plan(), Type::Date)],
        )
    }

    /// The date, without its time.
    ///
    #[doc = example!(event "e.at.date()", r#"CAST(t0."at" AS DATE)"#)]
    fn date(self) -> Unary<<Repr<Self> as HasDate>::Date, Self>
    where
        Repr<Self>: HasDate,
    {
        Expr::new(cast(self.into_plan(), Type::Date))
    }

    /// The first date of the month.
    ///
    #[doc = example!(event "e.day.start_of_month()", r#"DATE_TRUNC('month', t0."day"::TIMESTAMP)::DATE"#)]
    fn start_of_month(self) -> Unary<<Repr<Self> as HasDate>::Date, Self>
    where
        Repr<Self>: HasDate,
    {
        Expr::call(
            function::START_OF_MONTH,
            vec![cast(self.into_plan(), Type::Date)],
        )
    }

    /// Adds seconds, which may be negative.
    ///
    #[doc = example!(event "e.at.add_seconds(3)", r#"t0."at" + $1::INTEGER * INTERVAL '1 second'"#)]
    fn add_seconds<I: SqlType, O: Operand<I>>(self, seconds: O) -> Binary<Self::Base, Self, O, I>
    where
        Repr<Self>: Timestamp,
        I::Repr: Integer,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::ADD_SECONDS,
            [self.into_plan(), seconds.into_operand()],
        )
    }

    /// Adds days, which may be negative.
    ///
    #[doc = example!(event "e.day.add_days(3)", r#"t0."day" + $1::INTEGER"#)]
    fn add_days<I: SqlType, O: Operand<I>>(self, days: O) -> Binary<Self::Base, Self, O, I>
    where
        Repr<Self>: HasDate,
        I::Repr: Integer,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(function::ADD_DAYS, [self.into_plan(), days.into_operand()])
    }

    /// Adds months, which may be negative. A day past the end of the month becomes its last.
    ///
    #[doc = example!(event "e.at.add_months(3)", r#"t0."at" + $1::INTEGER * INTERVAL '1 month'"#)]
    fn add_months<I: SqlType, O: Operand<I>>(self, months: O) -> Binary<Self::Base, Self, O, I>
    where
        Repr<Self>: HasDate,
        I::Repr: Integer,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::ADD_MONTHS,
            [self.into_plan(), months.into_operand()],
        )
    }

    /// This date minus an earlier one, in calendar days. Times of day are ignored.
    ///
    #[doc = example!(event "e.end.days_since(e.at)", r#"CAST(t0."end" AS DATE) - CAST(t0."at" AS DATE)"#)]
    fn days_since<O: Operand<Self::Base>>(self, earlier: O) -> Binary<i64, Self, O>
    where
        Repr<Self>: HasDate,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::DAYS_SINCE,
            vec![
                cast(self.into_plan(), Type::Date),
                cast(earlier.into_operand(), Type::Date),
            ],
        )
    }

    /// This timestamp minus an earlier one, in seconds, truncated.
    ///
    #[doc = example!(event "e.end.seconds_since(e.at)", r#"TRUNC(EXTRACT(EPOCH FROM t0."end" - t0."at"))::BIGINT"#)]
    fn seconds_since<O: Operand<Self::Base>>(self, earlier: O) -> Binary<i64, Self, O>
    where
        Repr<Self>: Timestamp,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::SECONDS_SINCE,
            [self.into_plan(), earlier.into_operand()],
        )
    }
}

impl<E: Expression> DateMethods for E {}
