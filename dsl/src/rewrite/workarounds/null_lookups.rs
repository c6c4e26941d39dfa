//! The first few of an index's NULLs.

use crate::dialect::{Bug, Engine};
use crate::plan::{Expr, function};

/// `column IS NULL`, for a page. MariaDB looks all the NULLs up and sorts them. `OR column < NULL` adds no row,
/// and makes it scan a range in order.
pub(crate) fn in_index_order(column: &Expr, engine: &Engine) -> Expr {
    let is_null = column.clone().test(function::IS_NULL);
    if engine.has(Bug::NullLookupIgnoresOrder) {
        is_null.or(column
            .clone()
            .compare(function::LT, Expr::null(column.ty())))
    } else {
        is_null
    }
}
