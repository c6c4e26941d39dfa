//! Windows that an engine cannot run beside other things. We give them a SELECT of their own.

use crate::dialect::{Bug, Engine};
use crate::plan::block::Block;
use crate::plan::{AggregateCall, Contents, Expr, Op, Usage};

/// DataFusion fails to plan `SUM(a + 1) OVER (ORDER BY b * 2)` in some queries. We compute the inputs
/// in a subquery below the window, and read its result as a column above.
#[inline]
pub(crate) fn take_only_columns(engine: &Engine) -> bool {
    engine.has(Bug::WindowLosesExpressions)
}

/// MariaDB can crash on a SELECT that has both a window and an ORDER BY. We sort one level further out.
#[inline]
pub(crate) fn exclude_order(engine: &Engine) -> bool {
    engine.has(Bug::WindowBesideOrderCrashes)
}

/// MariaDB takes the wrong branch of `CASE WHEN a OR (ROW_NUMBER() OVER (..) = 1 AND b)`, and MySQL overlooks the NULLs of
/// the subquery in `CAST(RANK() OVER (..) AS SIGNED) IN (SELECT ..)`. We compute such a window one level further in. This says
/// whether an expression has such a condition, given a test for the parts that hold a window.
pub(crate) fn stand_in_a_condition(
    value: &Expr,
    has_window: &dyn Fn(&Expr) -> bool,
    engine: &Engine,
) -> bool {
    let Some(node) = value.as_node().filter(|_| has_window(value)) else {
        return false;
    };
    let is_mishandled = match node.op {
        Op::Window(_) => return false,
        Op::And | Op::Or | Op::CompareRows(_) => engine.has(Bug::WindowInNestedConditionIsWrong),
        // A long list becomes a subquery too.
        Op::Subquery(Usage::In { .. }, _) | Op::InList { .. } => {
            engine.has(Bug::WindowBeforeInMissesNull)
        }
        _ => false,
    };
    is_mishandled
        || node
            .args
            .iter()
            .any(|arg| stand_in_a_condition(arg, has_window, engine))
}

/// Whether a window of ours must not take this block's outputs as its keys, for the reason that [`have_a_subquery_as_key`] gives.
pub(crate) fn would_take_a_frame(block: &Block, engine: &Engine) -> bool {
    let mut found = false;
    if engine.has(Bug::FrameLeaksFromSubquery) {
        for output in &block.outputs {
            output
                .expr
                .each_block(&mut |inner| found |= inner.is_windowed());
        }
    }
    found
}

/// In `SUM(x) OVER (ORDER BY (SELECT MAX(y) OVER (ROWS 1 PRECEDING) ..))`, MariaDB gives the sum that frame too. We compute
/// such a key one level further in. This says whether an expression has one, given a test for the parts that hold a subquery.
pub(crate) fn have_a_subquery_as_key(
    value: &Expr,
    has_subquery: &dyn Fn(&Expr) -> bool,
    engine: &Engine,
) -> bool {
    let is_at_risk = value.has(Contents::WINDOW) && engine.has(Bug::FrameLeaksFromSubquery);
    let Some(node) = value.as_node().filter(|_| is_at_risk) else {
        return false;
    };
    match AggregateCall::of(node) {
        Some(AggregateCall {
            window: Some(window),
            order,
            ..
        }) => {
            let sort_keys = order.iter().map(|key| &key.expr);
            window.partition.iter().chain(sort_keys).any(has_subquery)
        }
        _ => node
            .args
            .iter()
            .any(|arg| have_a_subquery_as_key(arg, has_subquery, engine)),
    }
}
