//! The uses of NULLIF that MariaDB gets wrong, and one that MySQL needs.

use crate::dialect::{Bug, Engine};
use crate::plan::block::Output;
use crate::plan::{Contents, Expr, Func, Node, Op, SetOp, function};

/// It gives `NULLIF(NULL, x)` no type, and once that is a subquery's column, takes it for bytes. We cast the NULL.
pub(crate) fn types_first_argument_alone(func: Func, engine: &Engine) -> bool {
    func == function::NULL_IF && engine.has(Bug::NullIfOfNullBecomesBytes)
}

/// If the two sides differ in their SQL types, as COUNT and SUM do, it goes on comparing the first group's aggregate
/// for all groups. We cannot see a column's SQL type, so we write a CASE for any aggregate.
///
/// Given `a = b`, it may also return `b` from `NULLIF(a, ..)`, though a collation can call `'x'` and `'X'` equal. A CASE
/// returns the column that we name, so we write one for a text column too.
#[inline]
pub(crate) fn as_case(func: Func, call: &Node, engine: &Engine) -> Option<Expr> {
    let [value, other] = call.args.as_slice() else {
        return None;
    };
    let is_text_column = || value.as_column().is_some() && value.ty().is_text();
    let is_at_risk = func == function::NULL_IF
        && ((value.has(Contents::AGGREGATE) && engine.has(Bug::NullIfRemembersFirstGroup))
            || (is_text_column() && engine.has(Bug::NullIfReturnsEqualText)));
    is_at_risk.then(|| {
        let differs = value.clone().compare(function::IS_DISTINCT, other.clone());
        Expr::node(Op::Case, [differs, value.clone()], call.ty)
    })
}

/// In an INTERSECT or an EXCEPT of a NOT NULL column and a nullable one, MySQL takes a NULL for the value that it read last.
pub(crate) fn needs_nullable_operands(op: SetOp, engine: &Engine) -> bool {
    matches!(op, SetOp::Intersect | SetOp::Except) && engine.has(Bug::SetOperationMistakesNull)
}

/// `NULLIF(x, NULL)` changes no value, and makes the column a nullable one.
pub(crate) fn make_nullable(output: &mut Output) {
    let null = Expr::null(output.expr.ty());
    output.expr = Expr::call(function::NULL_IF, vec![output.expr.clone(), null]);
}
