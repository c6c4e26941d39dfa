//! Breaks every tie in a query that a rewrite is about to evaluate twice.
//!
//! A page or a row number may pick other rows on each evaluation, and engines may evaluate even a
//! CTE once for each use. With the row's key, or all of it, as the last sort key, all evaluations agree.

use super::walk::Walk;
use crate::plan::op::Window;
use crate::plan::{Callee, Expr, Func, Has, Op, Query, SortKey, Step};

pub(super) fn stabilize(query: &Query) -> Query {
    let query = Walk::new(Has::TIES, &push).query(query);
    // No sort key settles a `raw` call that varies. A CTE does, where the engine computes it once.
    let varies = query.any_expr(&mut |expr| expr.has(Has::RAW));
    if varies && !query.is_correlated() && query.lock.is_none() {
        query.into_cte("once")
    } else {
        query
    }
}

fn push(query: &mut Query, mut step: Step) {
    if let Step::Page(page) = &mut step {
        page.total = true;
    }
    step.each_expr_mut(|expr| *expr = expr.transform(Has::TIES, &mut total));
    query.push(step);
}

fn total(expr: &Expr) -> Option<Expr> {
    let node = expr.as_node()?;
    let mut args = node.args.to_vec();
    let op = match node.op {
        Op::Window(window) if window.depends_on_ties() => Op::Window(Window {
            total: true,
            ..window
        }),
        Op::Aggregate(Callee::Func(Func::StringAgg)) => {
            args.push(SortKey::ascending(args.first()?.clone()).into_node());
            Op::Aggregate(Callee::Func(Func::SortedStringAgg))
        }
        _ => return None,
    };
    Some(Expr::node(op, args, node.ty))
}
