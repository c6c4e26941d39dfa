//! `(a, b) = (SELECT x, y ..)`.
//!
//! MariaDB gets this wrong under IS NULL, and where a column is a decimal. Under NOT, MySQL drops an outer join's unmatched rows. We write
//! `a = (SELECT x ..) AND b = (SELECT y ..)`, and break the subquery's ties so that both read the same row.

use crate::plan::{Contents, Expr, Query, Step, Usage, function};
use std::borrow::Cow;

use crate::dialect::{Bug, Engine};
use crate::plan::stabilize::stabilize;
use crate::plan::walk::Walk;

pub(crate) fn split_all<'q>(query: &'q Query, engine: &Engine) -> Cow<'q, Query> {
    if query.has(wanted(engine)) {
        Cow::Owned(Walk::new(Contents::ROW_EQUALITY, &push).query(query))
    } else {
        Cow::Borrowed(query)
    }
}

pub(crate) fn split_in(expr: &Expr, engine: &Engine) -> Expr {
    let wanted = wanted(engine);
    Walk::new(wanted, &push)
        .expr(expr)
        .transform(wanted, &mut split)
}

fn wanted(engine: &Engine) -> Contents {
    Contents::ROW_EQUALITY.only_if(engine.has(Bug::RowEqualityIsWrong))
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
