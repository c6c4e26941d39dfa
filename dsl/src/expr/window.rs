//! Window functions.

use crate::plan::{self, AggregateCall, Contents, Func, Problem, function};
use std::marker::PhantomData;

use super::kind::Sortable;
use super::selection::Selection;
use super::sort::SortKeys;
use super::{Aggregate, Expr, Windowed};
use crate::plan::call::{Frame, FrameBound, Over};
use crate::types::Type;

/// The rows that a window function sees. Start it with [`window`].
#[derive(Debug, Clone, Default)]
#[must_use = "a window does nothing until it is passed to `over`"]
pub struct Window {
    partition: Vec<plan::Expr>,
    order: Vec<plan::SortKey>,
    frame: Option<Frame>,
}

/// A window over all rows, in no order: it does not inherit the query's.
///
#[doc = example!(
    sale "s.total.sum().over(window().partition_by(s.user_id).order_by(s.id))",
    r#"SUM(t0."total") OVER (PARTITION BY t0."user_id" ORDER BY t0."id")"#
)]
pub fn window() -> Window {
    Window::default()
}

impl Window {
    /// Splits the rows by an expression, or by a tuple of them.
    pub fn partition_by<S: Selection<Kind: Sortable>>(mut self, keys: S) -> Self {
        self.partition = keys
            .into_items()
            .into_iter()
            .map(|item| item.expr)
            .collect();
        self
    }

    /// Orders each partition. An aggregate then sees the rows up to this one and its equals, unless a frame is set.
    pub fn order_by(mut self, keys: impl SortKeys) -> Self {
        self.order = keys.into_keys();
        self
    }

    /// Limits an aggregate to a frame, counted in rows.
    ///
    #[doc = example!(
        sale "s.total.sum().over(window().order_by(s.id).rows(FrameBound::Preceding(2), FrameBound::CurrentRow))",
        "ROWS BETWEEN 2 PRECEDING AND CURRENT ROW"
    )]
    pub fn rows(mut self, start: FrameBound, end: FrameBound) -> Self {
        self.frame = Some(Frame {
            by_rows: true,
            start,
            end,
        });
        self
    }

    /// Limits an aggregate to a frame in which rows that sort equal stay together. Its bounds take no counts.
    ///
    #[doc = example!(
        sale "count().over(window().order_by(s.total).range(FrameBound::CurrentRow, FrameBound::UnboundedFollowing))",
        "RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING"
    )]
    pub fn range(mut self, start: FrameBound, end: FrameBound) -> Self {
        self.frame = Some(Frame {
            by_rows: false,
            start,
            end,
        });
        self
    }

    fn apply(self, call: AggregateCall) -> plan::Expr {
        if self.frame.is_some_and(|frame| !runs_forward(frame)) {
            return plan::Expr::Invalid(Problem::BackwardFrame);
        }
        let keys = self
            .partition
            .iter()
            .chain(self.order.iter().map(|key| &key.expr));
        if call
            .arguments
            .iter()
            .chain(keys)
            .any(|part| part.has(Contents::WINDOW))
        {
            return plan::Expr::Invalid(Problem::NestedWindow);
        }
        let window = Some(Over {
            partition: self.partition,
            frame: self.frame,
        });
        AggregateCall {
            order: self.order,
            window,
            ..call
        }
        .into_expr()
    }
}

fn runs_forward(
    Frame {
        by_rows,
        start,
        end,
    }: Frame,
) -> bool {
    let place = |bound| match bound {
        FrameBound::UnboundedPreceding => Some((0, 0)),
        FrameBound::Preceding(rows) => by_rows.then_some((1, -i64::from(rows))),
        FrameBound::CurrentRow => Some((2, 0)),
        FrameBound::Following(rows) => by_rows.then_some((3, i64::from(rows))),
        FrameBound::UnboundedFollowing => Some((4, 0)),
    };
    let ends_fit = start != FrameBound::UnboundedFollowing && end != FrameBound::UnboundedPreceding;
    ends_fit
        && place(start)
            .zip(place(end))
            .is_some_and(|(start, end)| start <= end)
}

/// A function that gives a `T` once [`over`](Self::over) has given it a window.
#[must_use = "finish it with `over`"]
#[derive(Debug, Clone)]
#[rustfmt::skip] // Compile errors quote the next line.
pub struct WindowFunction<T> { // give it `.over(window())` first
    func: Func,
    args: Vec<plan::Expr>,
    value: PhantomData<fn() -> T>,
}

impl<T> WindowFunction<T> {
    pub(super) fn new(func: Func, value: Option<plan::Expr>, count: Option<u32>) -> Self {
        let count = count.map(|count| match count {
            0 if func == function::NTILE => plan::Expr::Invalid(Problem::NoTiles),
            _ => plan::Expr::integer(i32::try_from(count).unwrap_or(i32::MAX).into(), Type::I32),
        });
        Self {
            func,
            args: value.into_iter().chain(count).collect(),
            value: PhantomData,
        }
    }

    /// Applies the function to a window. As in SQL, a frame matters only to `first_value` and `last_value`.
    pub fn over(self, window: Window) -> Expr<T, Windowed> {
        const WHOLE_PARTITION: Frame = Frame {
            by_rows: false,
            start: FrameBound::UnboundedPreceding,
            end: FrameBound::UnboundedFollowing,
        };
        let frame = match self.func {
            func if func == function::FIRST_VALUE => window.frame,
            func if func == function::LAST_VALUE => window.frame.or(Some(WHOLE_PARTITION)),
            _ => None,
        };
        Expr::new(Window { frame, ..window }.apply(AggregateCall::new(self.func, self.args)))
    }
}

impl<T> Expr<T, Aggregate> {
    /// Computes a bare aggregate call over a window, so that it does not group.
    ///
    #[doc = example!(select "(u.name, count().over(window()))", "COUNT(*) OVER ()")]
    pub fn over(self, window: Window) -> Expr<T, Windowed> {
        Expr::new(aggregate_over(&self.plan, window))
    }
}

fn aggregate_over(call: &plan::Expr, window: Window) -> plan::Expr {
    match call.as_aggregate_call() {
        _ if call.aggregates_with(function::MEDIAN) => {
            plan::Expr::Invalid(Problem::MedianOverWindow)
        }
        Some(bare) if !bare.distinct && bare.order.is_empty() && bare.window.is_none() => {
            window.apply(bare)
        }
        _ => plan::Expr::Invalid(call.facts().problem.unwrap_or(Problem::NotABareAggregate)),
    }
}

/// The row's number in its partition, from 1.
///
#[doc = example!(select "row_number().over(window().order_by(u.age))", r#"ROW_NUMBER() OVER (ORDER BY t0."age")"#)]
pub fn row_number() -> WindowFunction<i64> {
    WindowFunction::new(function::ROW_NUMBER, None, None)
}

/// The row's rank from 1, with gaps after ties: 1, 1, 3.
///
#[doc = example!(select "rank().over(window().order_by(u.age))", r#"RANK() OVER (ORDER BY t0."age")"#)]
pub fn rank() -> WindowFunction<i64> {
    WindowFunction::new(function::RANK, None, None)
}

/// The row's rank from 1, with no gaps: 1, 1, 2.
///
#[doc = example!(select "dense_rank().over(window().order_by(u.age))", r#"DENSE_RANK() OVER (ORDER BY t0."age")"#)]
pub fn dense_rank() -> WindowFunction<i64> {
    WindowFunction::new(function::DENSE_RANK, None, None)
}

/// Which of `tiles` nearly equal parts of its partition the row is in, from 1.
///
#[doc = example!(select "ntile(4).over(window().order_by(u.age))", r#"NTILE(4) OVER (ORDER BY t0."age")"#)]
pub fn ntile(tiles: u32) -> WindowFunction<i64> {
    WindowFunction::new(function::NTILE, None, Some(tiles))
}

/// The share of the partition's other rows that sort before this one, from 0 to 1. A lone row has 0.
///
#[doc = example!(select "dsl::percent_rank().over(window().order_by(u.age))", r#"PERCENT_RANK() OVER (ORDER BY t0."age")"#)]
pub fn percent_rank() -> WindowFunction<f64> {
    WindowFunction::new(function::PERCENT_RANK, None, None)
}
