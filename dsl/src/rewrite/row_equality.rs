//! Emulates `(a, b) = (SELECT ..)` by one scalar subquery for each column.

use super::stabilize::stabilize;
use super::walk::Walk;
use crate::dialect::Syntax;
use crate::plan::{Expr, Func, Has, Query, Step, Usage};

pub(super) fn split_all(query: &Query, syntax: &Syntax) -> Query {
    Walk::new(wanted(syntax), &push).query(query)
}

pub(super) fn split_in(expr: &Expr, syntax: &Syntax) -> Expr {
    let wanted = wanted(syntax);
    Walk::new(wanted, &push)
        .expr(expr)
        .transform(wanted, &mut split)
}

fn wanted(syntax: &Syntax) -> Has {
    Has::ROW_EQUALITY.only_if(syntax.splits_row_equality)
}

fn push(query: &mut Query, mut step: Step) {
    step.each_expr_mut(|expr| *expr = expr.transform(Has::ROW_EQUALITY, &mut split));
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
                .transform(Has::ROW_EQUALITY, &mut split)
                .compare(Func::Eq, value)
        },
    )))
}
