//! Lets an index serve a column in a declared stored form.

use crate::dialect::Rule;
use crate::plan::function::{Comparison, Role};
use crate::plan::{Contents, Expr, Func, Op, SortKey, function};
use crate::types::StoredForm;

/// A column in a declared form is read through a function, which hides it from its index. So a comparison also gets conditions on
/// the bare column, and a sort uses the bare column where that gives the same order.
pub(super) const INDEX_STORED_FORMS: Rule = Rule {
    expr: Some(|expr, place, _| {
        let node = expr.as_node()?;
        if let (Op::Call(func), true) = (&node.op, place.takes_null_as_false()) {
            let ranges = implied_ranges(func, &node.args);
            return (!ranges.is_empty()).then(|| Expr::all(ranges).and(expr.clone()));
        }
        let mut call = expr
            .as_aggregate_call()
            .filter(|call| call.order.iter().any(|key| key.expr.as_stored().is_some()))?;
        call.order.iter_mut().for_each(sort_as_stored);
        Some(call.into_expr())
    }),
    select: Some(|block, _, _| block.order.iter_mut().for_each(sort_as_stored)),
    ..Rule::NOTHING
};

/// Conditions on the bare columns that a comparison implies. `DSL_READ(at) < ?` implies `at <= DSL_HIGHEST(?)`.
fn implied_ranges(func: Func, args: &[Expr]) -> Vec<Expr> {
    let mut ranges = Vec::new();
    let mut limit = |read: &Expr, value: &Expr, is_at_least: bool, is_at_most: bool| {
        let Some((column, form)) = read.as_stored() else {
            return;
        };
        if form == StoredForm::Mixed || value.has(Contents::SUBQUERY | Contents::VOLATILE) {
            return;
        }
        let mut compare = |func, end| {
            ranges.push(
                column
                    .clone()
                    .compare(func, value.clone().in_form(end, form)),
            )
        };
        if is_at_least && is_at_most && form.is_for_uuids() {
            return compare(function::EQ, function::STORE_FORM);
        }
        if is_at_least {
            compare(function::GE, function::LOWEST_STORED);
        }
        if is_at_most {
            compare(function::LE, function::HIGHEST_STORED);
        }
    };
    match (func.role, args) {
        (Role::Compares(comparison), [left, right]) => {
            let is_at_least = matches!(
                comparison,
                Comparison::Equal | Comparison::Greater | Comparison::GreaterOrEqual
            );
            let is_at_most = matches!(
                comparison,
                Comparison::Equal | Comparison::Less | Comparison::LessOrEqual
            );
            limit(left, right, is_at_least, is_at_most);
            limit(right, left, is_at_most, is_at_least);
        }
        (Role::Between, [read, low, high]) => {
            limit(read, low, true, false);
            limit(read, high, false, true);
        }
        _ => {}
    }
    ranges
}

fn sort_as_stored(key: &mut SortKey) {
    if let Some((column, _)) = key.expr.as_stored().filter(|(_, form)| form.keeps_order()) {
        key.expr = column.clone();
    }
}
