//! FULL JOIN, which MariaDB and MySQL lack, and PostgreSQL has only on an equality.
//!
//! We write the LEFT JOIN, and add the right rows that nothing matched by a UNION ALL.

use crate::dialect::{Engine, FullJoin};
use crate::error::Result;
use crate::plan::stabilize::stabilize;
use crate::plan::walk::Walk;
use crate::plan::{ColumnRef, Contents, Expr, JoinKind, Query, SetOp, Step, function};
use crate::rewrite::written::Written;
use crate::types::Scope;

pub(in crate::rewrite) fn all(written: &mut Written, engine: &Engine) -> Result<()> {
    let push = |query: &mut Query, step| push(query, step, engine);
    let mut walk = Walk::new(Contents::FULL_JOIN, &push);
    written.change_query(|query| Ok(walk.query(query)))?;
    written.change_exprs(|expr, _, _| Ok(walk.expr(expr)))
}

fn push(query: &mut Query, step: Step, engine: &Engine) {
    match step {
        Step::Join {
            kind: JoinKind::Full,
            right,
            on,
        } if !is_native(on.as_ref(), query.width, engine) => *query = emulate(query, &right, on),
        step => query.push(step),
    }
}

fn is_native(on: Option<&Expr>, left_width: usize, engine: &Engine) -> bool {
    let only = |expr: &Expr, left: bool| {
        let on_side = |left: bool| {
            move |column: &ColumnRef| {
                column.scope == Scope::ROW && ((column.index as usize) < left_width) == left
            }
        };
        !expr.has(Contents::SUBQUERY | Contents::VOLATILE)
            && expr.any_column(&mut on_side(left))
            && !expr.any_column(&mut on_side(!left))
    };
    let equates_sides = |conjunct: &Expr| match conjunct.call_of(function::EQ) {
        // Only `column = column` counts. PostgreSQL may simplify anything larger until no equality is left, and then fail.
        Some([a, b]) => {
            a.row_index().and(b.row_index()).is_some()
                && ((only(a, true) && only(b, false)) || (only(a, false) && only(b, true)))
        }
        _ => false,
    };
    match engine.can.full_join {
        FullJoin::Any => true,
        FullJoin::OnEquality => on.is_some_and(|on| on.conjuncts().iter().any(equates_sides)),
        FullJoin::Missing => false,
    }
}

pub(crate) fn emulate(left: &Query, right: &Query, on: Option<Expr>) -> Query {
    let (mut matched, right) = (stabilize(left), stabilize(right));
    let (mark, width) = (left.width, left.width + right.width);

    let mut unmatched = matched.clone();
    unmatched.join_marked(JoinKind::Right, right.clone(), on.clone(), &[mark], false);
    unmatched.filter(Expr::all(
        unmatched
            .columns(0)
            .into_iter()
            .nth(mark)
            .map(|mark| mark.test(function::IS_NULL)),
    ));
    unmatched.pick((0..=width).filter(|at| *at != mark));

    matched.join(JoinKind::Left, right, on);
    matched.push(Step::Combine {
        op: SetOp::UnionAll,
        right: unmatched,
    });
    matched
}
