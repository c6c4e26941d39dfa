//! `(a, b) = (SELECT x, y ..)`, for an engine that lacks it.
//!
//! We write `a = (SELECT x ..) AND b = (SELECT y ..)`, and break the subquery's ties so that both read the same row.

use crate::dialect::Engine;
use crate::error::Result;
use crate::plan::stabilize::stabilize;
use crate::plan::walk::Walk;
use crate::plan::{Contents, Expr, Query, Step, Usage, function};
use crate::rewrite::written::Written;

pub(in crate::rewrite) fn all(written: &mut Written, engine: &Engine) -> Result<()> {
    let wanted = Contents::ROW_EQUALITY.only_if(!engine.can.row_equality);
    let mut walk = Walk::new(wanted, &push);
    written.change_query(|query| Ok(walk.query(query)))?;
    written.change_exprs(|expr, _, _| Ok(walk.expr(expr).transform(wanted, &mut split)))
}

fn push(query: &mut Query, mut step: Step) {
    step.each_expr_mut(|expr| *expr = expr.transform(Contents::ROW_EQUALITY, &mut split));
    query.push(step);
}

fn split(expr: &Expr) -> Option<Expr> {
    let used = expr
        .as_subquery()
        .filter(|used| matches!(used.usage, Usage::EqRow { .. }))?;
    let row = stabilize(used.query());
    Some(Expr::all(used.operands.iter().enumerate().map(
        |(at, operand)| {
            let mut column = row.clone();
            column.pick([at]);
            let value =
                Expr::closed_subquery(Usage::Scalar, used.captured.to_vec(), column, operand.ty());
            operand
                .transform(Contents::ROW_EQUALITY, &mut split)
                .compare(function::EQ, value)
        },
    )))
}
