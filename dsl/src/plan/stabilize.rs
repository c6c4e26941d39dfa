//! Breaks every tie in a query that a rewrite is about to evaluate twice.
//!
//! A page or a row number may pick other rows on each evaluation, and engines may evaluate even a
//! CTE once for each use. With the row's key, or all of it, as the last sort key, all evaluations agree.

use crate::plan::walk::Walk;
use crate::plan::{Contents, Expr, Op, Query, SortKey, Step};

pub(crate) fn stabilize(query: &Query) -> Query {
    let query = Walk::new(Contents::TIES, &push).query(query);
    // A `raw` call such as RANDOM() differs between evaluations, however the rows are sorted.  So it goes into a CTE, which is computed once.
    let varies =
        query.has(Contents::OWN_SQL) || query.any_expr(&mut |expr| expr.has(Contents::RAW));
    if varies && !query.is_correlated() && query.lock.is_none() {
        query.into_varying_cte()
    } else {
        query
    }
}

fn push(query: &mut Query, mut step: Step) {
    if let Step::Page(page) = &mut step {
        page.breaks_ties = true;
    }
    step.each_expr_mut(|expr| *expr = expr.transform(Contents::TIES, &mut with_ties_broken));
    query.push(step);
}

/// The same for an expression's own windows alone.
#[cfg(feature = "_driver")]
pub(crate) fn stabilize_windows(expr: &Expr) -> Expr {
    expr.transform(Contents::WINDOW, &mut with_ties_broken)
}

fn with_ties_broken(expr: &Expr) -> Option<Expr> {
    let node = expr.as_node()?;
    let (Op::Aggregate(shape) | Op::Window(shape)) = &node.op else {
        return None;
    };
    let mut call = expr
        .as_aggregate_call()
        .filter(|_| shape.depends_on_ties())?;
    call.breaks_ties = true;
    // Lowering gives a window its further keys. An aggregate sees only its argument, so that is its key.
    if call.window.is_none() {
        call.order
            .push(SortKey::ascending(call.arguments.first()?.clone()));
    }
    Some(call.into_expr())
}
