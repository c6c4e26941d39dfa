//! PostgreSQL's rules.

use super::json;
use crate::dialect::Rule;
use crate::dialect::rules::{self, loose_text, merging};
use crate::plan::{Expr, Op, function};
use crate::types::{SqlValue, Type};

pub(super) const RULES: &[Rule] = &[
    KEEP_MISSING_SIDES_NULL,
    loose_text::KEEP_FILTERS_ABOVE,
    INDEX_CONDITIONS,
];

/// `NULL = ANY('{}')` is false, though the planner counts on NULL. So once a subquery with such a column is merged into an outer
/// join, the column is false where there is no match.
const KEEP_MISSING_SIDES_NULL: Rule = Rule {
    canaries: &["empty_array_test_survives_outer_join"],
    complex_select: Some(|block, _, context| {
        merging::keep_missing_sides_null(&mut block.from, false, context, |value, _| {
            value.any_node(&mut |node| match (&node.op, node.args.as_slice()) {
                (Op::InList { .. }, [_, Expr::Value(SqlValue::List(values), _)]) => {
                    values.is_empty()
                }
                (Op::InList { .. }, [_, Expr::Param(param)]) => param.list,
                _ => false,
            })
        })
    }),
    ..Rule::NOTHING
};

/// Writes conditions in the forms that an index serves. It also spells out a comparison of rows that hold arrays, each of which
/// needs a comparison of its own.
const INDEX_CONDITIONS: Rule = Rule {
    expr: Some(|expr, place, context| {
        let node = expr.as_node()?;
        match (&node.op, node.args.as_slice()) {
            (Op::CompareRows(_), _) => rules::spelled_out(expr, Type::is_list),
            _ if !place.takes_null_as_false() => None,
            (Op::Call(func), [left, right]) if *func == function::EQ => {
                json::indexed_equality(left, right)
            }
            // No index serves `IS NOT DISTINCT FROM`. This form can be NULL where that is false, which a filter does not tell apart.
            (
                Op::Call(func),
                [column @ Expr::Column(_), value] | [value, column @ Expr::Column(_)],
            ) if *func == function::IS_NOT_DISTINCT && value.is_bound() => {
                let equal = || column.clone().compare(function::EQ, value.clone());
                let is_null = |side: &Expr| side.clone().test(function::IS_NULL);
                Some(match context.known_value(value) {
                    Some(SqlValue::Null) => is_null(column),
                    Some(_) => equal(),
                    None => equal().or(is_null(column).and(is_null(value))),
                })
            }
            _ => None,
        }
    }),
    ..Rule::NOTHING
};
