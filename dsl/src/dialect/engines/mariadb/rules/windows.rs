//! Windows that MariaDB cannot run beside other things. We give them a SELECT of their own.

use crate::dialect::{Addition, Rule};
use crate::plan::{AggregateCall, Contents, Expr, Op};

/// MariaDB can crash on a SELECT that has both a window and an ORDER BY. We sort in an outer SELECT.
pub(super) const SORT_OUTSIDE_WINDOWS: Rule = Rule {
    canaries: &["window_beside_order_crashes"],
    new_select: Some(|added| added.is_sort_key && added.block.is_windowed()),
    windows_first: Some(|added| added.is_sort_key),
    ..Rule::NOTHING
};

/// MariaDB takes the wrong branch of `CASE WHEN a OR (ROW_NUMBER() OVER (..) = 1 AND b)`. So a window that stands under any AND
/// or OR is computed in a subquery.
pub(super) const TEST_WINDOWS_OUTSIDE: Rule = Rule {
    canaries: &["window_in_nested_condition_is_wrong"],
    new_select: Some(is_in_a_condition),
    windows_first: Some(is_in_a_condition),
    ..Rule::NOTHING
};

fn is_in_a_condition(added: Addition<'_>) -> bool {
    has_window_under(added, |op| {
        matches!(op, Op::And | Op::Or | Op::CompareRows(_))
    })
}

/// Whether the added value has a window among the operands of such an operator.
pub(in crate::dialect::engines) fn has_window_under(
    added: Addition<'_>,
    is_wanted: fn(&Op) -> bool,
) -> bool {
    added.value.as_node().is_some_and(|node| {
        !matches!(node.op, Op::Window(_))
            && added.has(added.value, Contents::WINDOW)
            && (is_wanted(&node.op)
                || node
                    .args
                    .iter()
                    .any(|value| has_window_under(Addition { value, ..added }, is_wanted)))
    })
}

/// In `SUM(x) OVER (ORDER BY (SELECT MAX(y) OVER (ROWS 1 PRECEDING) ..))`, MariaDB gives the sum that frame too. We compute such
/// a key in a subquery. A window may break its ties by the whole row, so every output of its SELECT counts as a key.
pub(super) const KEEP_FRAMES_APART: Rule = Rule {
    canaries: &["frame_leaks_from_subquery"],
    new_select: Some(|added| {
        let mut subqueries = added
            .block
            .outputs
            .iter()
            .flat_map(|output| output.expr.blocks());
        added.value.has(Contents::WINDOW) && subqueries.any(|subquery| subquery.is_windowed())
    }),
    window_inputs_first: Some(|added| {
        added.value.any_node(&mut |part| {
            let call = AggregateCall::of(part).filter(|call| call.window.is_some());
            let has_subquery = |key: &Expr| added.has(key, Contents::SUBQUERY);
            call.is_some_and(|call| {
                let partition = call.window.iter().flat_map(|window| &window.partition);
                partition
                    .chain(call.order.iter().map(|key| &key.expr))
                    .any(has_subquery)
            })
        })
    }),
    ..Rule::NOTHING
};
