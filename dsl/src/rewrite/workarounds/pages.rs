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

/// `column IS NULL`, for a page. MariaDB looks all the NULLs up and sorts them. `OR column < NULL` adds no row,
/// and makes it scan the index in order instead.
#[cfg(any(
    feature = "sqlite-system",
    feature = "postgres",
    feature = "mysql",
    feature = "datafusion"
))]
pub(crate) fn nulls_in_index_order(
    column: &crate::plan::Expr,
    engine: &Engine,
) -> crate::plan::Expr {
    use crate::plan::{Expr, function};
    let is_null = column.clone().test(function::IS_NULL);
    if engine.has(Bug::NullLookupIgnoresOrder) {
        is_null.or(column
            .clone()
            .compare(function::LT, Expr::null(column.ty())))
    } else {
        is_null
    }
}
