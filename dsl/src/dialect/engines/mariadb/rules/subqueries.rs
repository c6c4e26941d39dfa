//! Subqueries in expressions that MariaDB accepts, and then gets wrong.

use super::session::LONG_LIST;
use crate::dialect::Rule;
use crate::dialect_name::Dialect;
use crate::error::Error;
use crate::plan::block::{Block, each_joined};
use crate::plan::lowered::PROBED;
use crate::plan::visit::Position;
use crate::plan::{
    ColumnRef, Contents, Expr, JoinKind, Op, SetOp, Settings, Step, Usage, function,
};
use crate::types::{Scope, SqlValue, Type};

/// MariaDB gives wrong rows for a correlated subquery that has a window, or that reads an outer value in an aggregate or in
/// HAVING. It tests `LEFT JOIN .. ON outer.x = 1` only for the first outer row. And an EXCEPT or an INTERSECT over long text can
/// fail when it runs for a second outer row. Each of these becomes a join.
pub(super) const JOIN_MISREAD_OUTER_VALUES: Rule = Rule {
    canaries: &[
        "correlated_window_is_wrong",
        "outer_value_in_aggregate_is_wrong",
        "outer_join_condition_is_remembered",
        "correlated_except_fails",
        "correlated_intersect_fails",
    ],
    join_select: Some(misreads_outer_values),
    ..Rule::NOTHING
};

fn misreads_outer_values(block: &Block) -> bool {
    if let Some((op, operands)) = block.as_compound() {
        let has_long_text = block
            .outputs
            .iter()
            .any(|output| output.expr.ty().is_unbounded());
        return (matches!(op, SetOp::Except | SetOp::Intersect) && has_long_text)
            || operands.iter().any(misreads_outer_values);
    }
    let mut in_groups = block
        .having
        .iter()
        .any(|condition| condition.refers_to(PROBED));
    block.each_expr(|expr| in_groups |= expr.has(Contents::AGGREGATE) && expr.refers_to(PROBED));
    let is_on_outer_alone = |condition: &Expr| {
        condition.refers_to(PROBED) && !condition.any_column(&mut |column| column.scope != PROBED)
    };
    let (mut has_outer_join, mut in_join) = (false, false);
    each_joined(&block.from, &mut |joined| {
        has_outer_join |= joined.kind != JoinKind::Inner;
        in_join |= joined
            .on
            .iter()
            .flat_map(Expr::conjuncts)
            .any(is_on_outer_alone);
    });
    in_groups || (has_outer_join && in_join) || block.is_windowed()
}

/// MariaDB computes `(SELECT ..) IN (SELECT ..)` only once if the left subquery is uncorrelated, even though the right one
/// changes from row to row. It runs a search of an array or a document as a subquery too. A query joins instead. A write cannot,
/// so there we refuse it.
pub(super) const JOIN_CONSTANT_BEFORE_IN: Rule = Rule {
    canaries: &["correlated_in_taken_for_constant"],
    join: Some(|used, _| {
        !used.captured.is_empty()
            && used
                .operands
                .iter()
                .any(|operand| is_subquery(operand) && !operand.refers_to(Scope::ROW))
    }),
    statement: Some(|statement| {
        let is_at_risk = &mut |node: &crate::plan::Node| {
            let Op::Nested(usage, _) = node.op else {
                return false;
            };
            let (operands, captured) = node
                .args
                .split_at_checked(usage.operands())
                .unwrap_or_default();
            !captured.is_empty()
                && operands
                    .iter()
                    .any(|operand| is_subquery(operand) && !operand.has(Contents::COLUMN))
        };
        match statement
            .loose_exprs()
            .any(|expr| expr.any_node(is_at_risk))
        {
            true => Err(Error::Unsupported {
                feature: "this subquery on the left of `is_in`, in a write",
                dialect: Dialect::MariaDb,
            }),
            false => Ok(()),
        }
    }),
    ..Rule::NOTHING
};

fn is_subquery(value: &Expr) -> bool {
    value.has(Contents::SUBQUERY | Contents::SEARCH)
}

/// A prepared subquery gets `NOT outer.flag` wrong if the column is that of a view or a CTE, and the server may arrive at that form
/// by moving a NOT inward. So a subquery never reads the bare column. It reads `outer.flag <> 0`.
pub(super) const COMPARE_OUTER_BOOLEANS: Rule = Rule {
    canaries: &["negated_outer_column_is_wrong"],
    engine: Some(|engine| engine.can.reads_outer_booleans = false),
    complex_select: Some(|block, position, _| {
        if !matches!(position, Position::Subquery(_) | Position::Operand) {
            return;
        }
        let mut own = Vec::new();
        each_joined(&block.from, &mut |joined| own.push(joined.scope));
        let is_outer_boolean =
            |column: &ColumnRef| column.ty == Type::Bool && !own.contains(&column.scope);
        let compared = |column: &ColumnRef| {
            Expr::Column(ColumnRef {
                ty: Type::I32,
                ..*column
            })
            .compare(function::NE, Expr::integer(0, Type::I32))
        };
        block.each_expr_mut(|expr| {
            if expr.any_column(&mut |column| is_outer_boolean(column)) {
                *expr =
                    expr.map_columns(|column| is_outer_boolean(column).then(|| compared(column)));
            }
        });
    }),
    ..Rule::NOTHING
};

/// In `HAVING MIN(x) IN (SELECT ..)`, or the same in a select list, MariaDB looks up another value than the group's, and misses
/// rows. We compute the groups in a subquery. A list may be sent as a subquery too, so a long one counts as one, and a short one
/// gets a placeholder for each value, however many values the statement has.
pub(super) const GROUP_BEFORE_IN: Rule = Rule {
    canaries: &["aggregate_before_in_is_stale"],
    new_select: Some(|added| {
        added.block.group.is_some()
            && added.value.any_node(&mut |node| {
                let operands = match (&node.op, node.args.as_slice()) {
                    (Op::Subquery(usage, _), _) => usage.operands(),
                    (Op::InList { .. }, [_, Expr::Value(SqlValue::List(values), _)]) => {
                        usize::from(values.len() > LONG_LIST)
                    }
                    (Op::InList { .. }, [_, Expr::Param(param)]) => usize::from(param.list),
                    _ => 0,
                };
                node.args
                    .iter()
                    .take(operands)
                    .any(|sought| added.has(sought, Contents::AGGREGATE))
            })
    }),
    expr: Some(|expr, _, _| {
        let node = expr
            .as_node()
            .filter(|node| matches!(node.op, Op::InList { .. }) && expr.has(Contents::AGGREGATE))?;
        let [sought, Expr::Value(SqlValue::List(values), ty)] = node.args.as_slice() else {
            return None;
        };
        let each = values.iter().map(|value| Expr::Value(value.clone(), *ty));
        (!values.is_empty())
            .then(|| node.with_args([sought.clone()].into_iter().chain(each).collect()))
    }),
    ..Rule::NOTHING
};

/// In a prepared `? IN (SELECT ..)`, MariaDB misses a negative integer if the subquery reads one constant row. It finds
/// `CAST(? AS SIGNED)`.
pub(super) const CAST_NUMBERS_BEFORE_IN: Rule = Rule {
    canaries: &["negative_value_before_in_is_missed"],
    expr: Some(|expr, _, _| {
        let (usage, _, node) = expr.as_nested()?;
        let needs_cast = |at: usize, value: &Expr| {
            at < usage.operands()
                && value.ty().is_integer()
                && value.has(Contents::BOUND)
                && !value.has(Contents::COLUMN | Contents::AGGREGATE | Contents::WINDOW)
        };
        let mended = |(at, value): (usize, &Expr)| {
            if needs_cast(at, value) {
                value.clone().test(function::TYPED)
            } else {
                value.clone()
            }
        };
        Some(node.with_args(node.args.iter().enumerate().map(mended).collect()))
    }),
    ..Rule::NOTHING
};

/// MariaDB may run `x IN (SELECT MAX(y) ..)` by comparing the two in the subquery's HAVING. There it overlooks a date or a time
/// that is NULL, and gives false in place of NULL. It also reads bound text as a number, and in a write its warning about that
/// is an error. It does neither if the groups come from a subquery in FROM, or from a join.
pub(super) const READ_GROUPED_IN_FROM_SUBQUERY: Rule = Rule {
    canaries: &[
        "grouped_in_misses_null_date",
        "text_before_grouped_in_is_read_as_number",
    ],
    join: Some(|used, place| {
        let may_group = |step: &Step| matches!(step, Step::Aggregate { .. } | Step::Combine { .. });
        !used.captured.is_empty()
            && !place.takes_null_as_false()
            && used.operands.iter().any(is_dated)
            && used.query().steps.iter().any(may_group)
    }),
    expr: Some(|expr, _, context| {
        let (usage, nested, node) = expr.as_nested()?;
        let is_in_write = context.settings.contains(Settings::STRICT_VALUES);
        let is_at_risk =
            |operand: &Expr| is_dated(operand) || (is_in_write && operand.has(Contents::BOUND));
        let may_group = nested.block.group.is_some() || nested.block.as_compound().is_some();
        (may_group && node.args.len() == usage.operands() && node.args.iter().any(is_at_risk))
            .then(|| expr.with_block(nested.block.clone().wrapped(context.scope())))
    }),
    ..Rule::NOTHING
};

fn is_dated(operand: &Expr) -> bool {
    matches!(operand.ty(), Type::Date | Type::Time) || operand.ty().is_timestamp()
}

/// MariaDB gets `(a, b) = (SELECT x, y ..)` wrong under IS NULL, and where a column is a decimal. Under NOT, MySQL drops an outer
/// join's unmatched rows. So each column is compared with a subquery of its own.
pub(in crate::dialect::engines) const SPLIT_ROW_EQUALITY: Rule = Rule {
    canaries: &["row_equality_is_wrong"],
    engine: Some(|engine| engine.can.row_equality = false),
    ..Rule::NOTHING
};

/// MariaDB turns an EXISTS that compares subqueries into an IN, which it then refuses.
pub(super) const KEEP_EXISTS: Rule = Rule {
    canaries: &["exists_becomes_invalid_in"],
    expr: Some(|expr, _, context| {
        let has_subquery = matches!(expr.as_nested(), Some((Usage::Exists, nested, _)) if nested.facts.contents.intersects(Contents::SUBQUERY));
        context.turn_off("exists_to_in", has_subquery || expr.has(Contents::SEARCH));
        None
    }),
    ..Rule::NOTHING
};

/// MariaDB uses a subquery's result for `a` again for `A`, if the outer column's collation calls them equal. It also overlooks the
/// outer values of a `JSON_TABLE`.
pub(super) const CACHE_NO_SUBQUERY_OF_TEXT: Rule = Rule {
    canaries: &["subquery_cache_ignores_case"],
    expr: Some(|expr, _, context| {
        let reads_text = |arg: &Expr| {
            arg.ty() == Type::Text || arg.any_column(&mut |column| column.ty == Type::Text)
        };
        let depends_on_text = expr
            .as_nested()
            .is_some_and(|(_, _, node)| node.args.iter().any(reads_text));
        context.turn_off(
            "subquery_cache",
            depends_on_text || expr.has(Contents::SEARCH),
        );
        None
    }),
    complex_select: Some(|block, _, context| {
        context.turn_off("subquery_cache", block.reads_elements())
    }),
    ..Rule::NOTHING
};
