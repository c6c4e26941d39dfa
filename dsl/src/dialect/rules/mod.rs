//! The rules that unrelated engines share. MySQL takes others from MariaDB's folder.

pub(super) mod loose_text;
pub(super) mod merging;

use super::Rule;
use crate::plan::function::{self, Comparison, Role};
use crate::plan::{Expr, Op};
use crate::types::Type;

/// The engine adds a LIMIT to an OFFSET, and the offsets of subqueries to one another, and the sum overflows. No table has
/// so many rows that a lower cap changes the result.
pub(super) const OFFSET_OVERFLOWS: Rule = Rule {
    canaries: &["offset_overflows"],
    engine: Some(|engine| engine.can.most_rows = 1 << 53),
    ..Rule::NOTHING
};

/// For an engine that lacks `(a, b) > (x, y)`, or whose indexes do not serve it.
pub(super) const SPELL_OUT_ROW_COMPARISONS: Rule = Rule {
    expr: Some(|expr, _, _| spelled_out(expr, |_| true)),
    ..Rule::NOTHING
};

/// Writes `(a, b) > (x, y)` as the standard defines it, `a > x OR (a = x AND b > y)`, if one of its types calls for that.
pub(super) fn spelled_out(expr: &Expr, needs_it: fn(Type) -> bool) -> Option<Expr> {
    let node = expr.as_node()?;
    let Op::CompareRows(func) = node.op else {
        return None;
    };
    let (left, right) = node.args.split_at_checked(node.args.len() / 2)?;
    if !left.iter().any(|value| needs_it(value.ty())) {
        return None;
    }
    let strict = match func.role {
        Role::Compares(Comparison::Less | Comparison::LessOrEqual) => function::LT,
        _ => function::GT,
    };
    let test = |func, (a, b): (&Expr, &Expr)| a.clone().compare(func, b.clone());
    let mut pairs = left.iter().zip(right).rev();
    let last = test(func, pairs.next()?);
    Some(pairs.fold(last, |later, pair| {
        test(strict, pair).or(test(function::EQ, pair).and(later))
    }))
}
