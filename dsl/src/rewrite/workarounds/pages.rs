//! LIMIT and OFFSET.

use crate::dialect::{Bug, Engine};
use crate::plan::block::Block;

/// The largest offset that we write, and the largest limit beside one. Some engines add these up, across
/// subqueries too, and the sum must not overflow. No table has so many rows, so the result is the same.
#[inline]
pub(crate) fn most_rows(engine: &Engine) -> i64 {
    if engine.has(Bug::OffsetOverflows) {
        1 << 53
    } else {
        i64::MAX
    }
}

/// Doris applies the end of `a UNION b ORDER BY x LIMIT 1` to `b` alone. We put the UNION in a subquery.
pub(crate) fn pages_only_last_operand(block: &Block, engine: &Engine) -> bool {
    engine.has(Bug::SetOperationPagesLastOperand) && (!block.order.is_empty() || block.is_paged())
}
