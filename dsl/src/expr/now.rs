//! The database's own time.

use std::marker::PhantomData;

use super::class::{HasDate, Integer, Timestamp};
use super::operand::{Comparable, OptionalOperand};
use super::raw::RawOperand;
use super::selection::{Items, Selection};
use super::{Constant, Expr, Expression, Kind, Mix, Mixed, Operand, Or, RowLevel};
use crate::plan::{self, Func, Op, function};
use crate::types::{NotNull, Nullness, Sealed, SqlType, Type};

/// The database's time for this statement, in UTC. Every use in one statement gives the same value.
///
/// It is a timestamp of whichever type its place needs. Where nothing says, name it: `now::<NaiveDateTime>()`.
/// The result cache does not store a query that uses it.
///
/// SQLite and DataFusion run inside the program, and are sent its clock as a bound value. Doris is sent it too.
///
#[doc = example!(
    "# #[derive(Table)] struct Visit { at: chrono::DateTime<chrono::Utc> }\nlet query = Visit::query().filter(|v| v.at.lt(dsl::now().add_days(-30)));",
    r#"WHERE t0."at" < STATEMENT_TIMESTAMP() + $1::INTEGER * INTERVAL '24 hours'"#
)]
pub fn now<T: SqlType<Repr: Timestamp>>() -> Now<T> {
    Now::new(plan::Expr::node(Op::Now, Vec::new(), T::TYPE))
}

/// What [`now`] gives: an [`Expression`] whose type `T` can be inferred from where it stands.
#[must_use = "an expression does nothing until it is part of a query"]
pub struct Now<T, N = NotNull, K = Constant> {
    plan: plan::Expr,
    #[expect(clippy::type_complexity, reason = "it only lists the parameters")]
    marker: PhantomData<fn() -> (T, N, K)>,
}

/// A `Now` after an operand `O` of type `I` is added.
type Moved<T, N, K, O, I> =
    Now<T, Or<<O as Operand<I>>::Null, N>, Mixed<K, <O as Operand<I>>::Kind>>;

macro_rules! additions {
    ($($method:ident => $func:ident),+) => {$(
        #[doc = concat!("As `", stringify!($method), "` on any timestamp, with the type still to be inferred.")]
        pub fn $method<I: SqlType<Repr: Integer>, O: Operand<I>>(self, amount: O) -> Moved<T, N, K, O, I>
        where
            N: Nullness,
            K: Mix<O::Kind>,
        {
            Now::new(self.moved(function::$func, amount.into_operand()))
        }
    )+};
}

impl<T, N, K> Now<T, N, K> {
    fn new(plan: plan::Expr) -> Self {
        Self {
            plan,
            marker: PhantomData,
        }
    }

    fn moved(self, func: Func, amount: plan::Expr) -> plan::Expr {
        plan::Expr::call(func, [self.plan, amount])
    }

    additions!(add_seconds => ADD_SECONDS, add_days => ADD_DAYS, add_months => ADD_MONTHS);
}

impl<N, K> Now<chrono::DateTime<chrono::Utc>, N, K> {
    /// The date in UTC, of whichever crate its place needs.
    ///
    #[doc = example!(event "e.day.lt(dsl::now().date())", r#"t0."day" < "#)]
    pub fn date<D: SqlType<Repr: HasDate<Date = D>>>(self) -> Now<D, N, K> {
        Now::new(self.plan.cast(Type::Date))
    }
}

impl<T, N, K> Clone for Now<T, N, K> {
    fn clone(&self) -> Self {
        Self::new(self.plan.clone())
    }
}

impl<T, N, K> std::fmt::Debug for Now<T, N, K> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.plan.fmt(f)
    }
}

impl<T, N, K> Sealed for Now<T, N, K> {}

#[diagnostic::do_not_recommend]
impl<T: SqlType, N: Nullness, K: Kind> Expression for Now<T, N, K> {
    type Base = T;
    type Null = N;
    type Kind = K;
    type Equality = Comparable;

    fn into_plan(self) -> plan::Expr {
        self.plan
    }
}

#[diagnostic::do_not_recommend]
impl<T: SqlType, N: Nullness, K: Kind> Operand<T> for Now<T, N, K> {
    type Null = N;
    type Kind = K;
    type Equality = Comparable;

    fn into_operand(self) -> plan::Expr {
        self.plan
    }
}

#[diagnostic::do_not_recommend]
impl<T: SqlType, N: Nullness, K: Kind> OptionalOperand<T> for Now<T, N, K> {
    type Null = N;
    type Kind = K;

    fn into_optional_operand(self) -> plan::Expr {
        self.plan
    }
}

#[diagnostic::do_not_recommend]
impl<T: SqlType, N: Nullness, K: Kind> Selection for Now<T, N, K> {
    type Row = N::Of<T>;
    type Kind = K;

    fn push_items(self, items: &mut Items) {
        Expr::<N::Of<T>, K>::new(self.plan).push_items(items);
    }
}

#[diagnostic::do_not_recommend]
impl<T, N, K: RowLevel> RawOperand for Now<T, N, K> {
    fn into_arg(self) -> plan::Expr {
        self.plan
    }
}
