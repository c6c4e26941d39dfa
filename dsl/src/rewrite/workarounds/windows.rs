//! Windows and aggregates that an engine cannot run beside other things. We give them a SELECT of their own.

use crate::dialect::{Bug, Engine};
use crate::plan::block::Block;
use crate::plan::{Contents, Expr, function};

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

/// DataFusion fails to plan a sort on what a SELECT computes from a `string_agg`. We sort one level further out.
#[inline]
pub(crate) fn cannot_sort(block: &Block, engine: &Engine) -> bool {
    block.group.is_some()
        && engine.has(Bug::SortByStringAggFails)
        && block
            .outputs
            .iter()
            .any(|output| holds_string_agg(&output.expr))
}

fn holds_string_agg(expr: &Expr) -> bool {
    expr.has(Contents::AGGREGATE)
        && (expr.aggregates_with(function::STRING_AGG)
            || expr
                .as_node()
                .is_some_and(|node| node.args.iter().any(holds_string_agg)))
}
