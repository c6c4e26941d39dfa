//! The order inside GROUP_CONCAT.

use crate::dialect::{Bug, Engine};
use crate::plan::block::{Block, each_joined};
use crate::plan::{Direction, Expr, JoinKind, SortKey, function};

/// MariaDB and MySQL sort a NULL there as if it were 0 or empty text, and so after a negative number. We sort by
/// `x IS NULL` first. `block` is the one whose rows the call aggregates.
pub(crate) fn with_nulls_in_place(call: &Expr, block: &Block, engine: &Engine) -> Expr {
    let Some(mut call) = call
        .as_aggregate_call()
        .filter(|call| engine.has(Bug::JoinedTextSortsNullAsZero) && !call.order.is_empty())
    else {
        return call.clone();
    };
    let mut is_padded = false;
    each_joined(&block.from, &mut |joined| {
        is_padded |= joined.kind != JoinKind::Inner
    });
    for SortKey {
        expr,
        direction:
            Direction {
                descending,
                nulls_first,
                ..
            },
    } in std::mem::take(&mut call.order)
    {
        if is_padded || expr.may_be_null() {
            let direction = Direction {
                descending: nulls_first.unwrap_or(!descending),
                ..Direction::default()
            };
            call.order.push(SortKey {
                expr: expr.clone().test(function::SORTS_AS_NULL),
                direction,
            });
        }
        call.order.push(SortKey {
            expr,
            direction: Direction {
                descending,
                ..Direction::default()
            },
        });
    }
    call.into_expr()
}
