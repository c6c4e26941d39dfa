//! Lets an index serve a column in a declared stored form.

use crate::plan::function::{Comparison, Role};
use crate::plan::{Contents, Expr, Func, function};
use crate::types::StoredForm;

/// Conditions on the bare columns that a comparison implies. `DSL_READ(at) < ?` implies `at <= DSL_HIGHEST(?)`.
pub(super) fn implied_ranges(func: Func, args: &[Expr]) -> Vec<Expr> {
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

/// The bare column, if it sorts as the key does.
pub(super) fn sorted_as_stored(key: &Expr) -> &Expr {
    key.as_stored()
        .filter(|(_, form)| form.keeps_order())
        .map_or(key, |(column, _)| column)
}
