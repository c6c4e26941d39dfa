//! Emulates FULL JOIN: the left join, then the right rows that nothing matched.

use super::stabilize::stabilize;
use super::walk::Walk;
use crate::dialect::{FullJoin, Syntax};
use crate::plan::{ColumnRef, Expr, Func, Has, JoinKind, Op, Query, SetOp, Step};
use crate::types::Scope;

pub(super) fn emulate_all(query: &Query, syntax: &Syntax) -> Query {
    Walk::new(Has::FULL_JOIN, &|query, step| push(query, step, syntax)).query(query)
}

pub(super) fn emulate_in(expr: &Expr, syntax: &Syntax) -> Expr {
    Walk::new(Has::FULL_JOIN, &|query, step| push(query, step, syntax)).expr(expr)
}

fn push(query: &mut Query, step: Step, syntax: &Syntax) {
    match step {
        Step::Join {
            kind: JoinKind::Full,
            right,
            on,
        } if !is_native(on.as_ref(), query.width, syntax) => *query = emulate(query, &right, on),
        step => query.push(step),
    }
}

fn is_native(on: Option<&Expr>, left_width: usize, syntax: &Syntax) -> bool {
    let only = |expr: &Expr, left: bool| {
        let on_side = |left: bool| {
            move |column: &ColumnRef| {
                column.scope == Scope::ROW && ((column.index as usize) < left_width) == left
            }
        };
        !expr.has(Has::SUBQUERY | Has::VOLATILE)
            && expr.any_column(&mut on_side(left))
            && !expr.any_column(&mut on_side(!left))
    };
    let equates_sides = |conjunct: &Expr| match conjunct.args_of(&Op::Call(Func::Eq)) {
        // The planner folds a constant out of a larger expression, and may lose the equality with it.
        Some([a, b]) => {
            a.row_index().and(b.row_index()).is_some()
                && ((only(a, true) && only(b, false)) || (only(a, false) && only(b, true)))
        }
        _ => false,
    };
    match syntax.full_join {
        FullJoin::Any => true,
        FullJoin::OnEquality => on.is_some_and(|on| on.conjuncts().iter().any(equates_sides)),
        FullJoin::Missing => false,
    }
}

pub(super) fn emulate(left: &Query, right: &Query, on: Option<Expr>) -> Query {
    let (mut matched, right) = (stabilize(left), stabilize(right));
    let (mark, width) = (left.width, left.width + right.width);

    let mut unmatched = matched.clone();
    unmatched.join_marked(JoinKind::Right, right.clone(), on.clone(), &[mark], false);
    unmatched.filter(Expr::all(
        unmatched
            .columns(0)
            .into_iter()
            .nth(mark)
            .map(|mark| mark.test(Func::IsNull)),
    ));
    unmatched.pick((0..=width).filter(|at| *at != mark));

    matched.join(JoinKind::Left, right, on);
    matched.push(Step::Combine {
        op: SetOp::UnionAll,
        right: unmatched,
    });
    matched
}
