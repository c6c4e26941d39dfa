//! Functions and aggregates that MariaDB or MySQL gets wrong.

use crate::dialect::Rule;
use crate::plan::block::each_joined;
use crate::plan::{Contents, Direction, Expr, JoinKind, Op, Settings, SortKey, function};

/// The definitions of these functions avoid a bug each. `CAST` widens a float's text, of which a temporary table would keep only
/// 22 characters. `NULL_IF` gives its first argument a type, since `NULLIF(NULL, x)` would become bytes in a subquery.
pub(in crate::dialect::engines) const SPELLINGS: Rule = Rule {
    canaries: &[
        "temporary_table_cuts_float_text",
        "null_if_of_null_becomes_bytes",
    ],
    ..Rule::NOTHING
};

/// The remainder of a negative decimal can be -0, which does not equal 0. The definitions of `REM` and `JSON_AS_I64` add 0.
pub(super) const OWN_SPELLINGS: Rule = Rule {
    canaries: &["remainder_is_negative_zero"],
    ..Rule::NOTHING
};

/// In `NULLIF(COUNT(*), SUM(x))`, MariaDB compares the first group's count with each group's sum. And given `a = b`, it may
/// return `b` from `NULLIF(a, ..)`, though a collation can call `'x'` and `'X'` equal. A CASE has neither fault, so we write one
/// if the first argument is an aggregate or a text column.
pub(super) const NULL_IF_AS_CASE: Rule = Rule {
    canaries: &[
        "null_if_remembers_first_group",
        "null_if_returns_equal_text",
    ],
    expr: Some(|expr, _, _| {
        let [value, other] = expr.call_of(function::NULL_IF)? else {
            return None;
        };
        let is_at_risk =
            value.has(Contents::AGGREGATE) || (value.as_column().is_some() && value.ty().is_text());
        is_at_risk.then(|| {
            let differs = value.clone().compare(function::IS_DISTINCT, other.clone());
            Expr::node(Op::Case, [differs, value.clone()], expr.ty())
        })
    }),
    ..Rule::NOTHING
};

/// The ORDER BY inside GROUP_CONCAT sorts a NULL as if it were 0 or empty text, and so after a negative number. We sort by
/// `x IS NULL` first.
pub(in crate::dialect::engines) const SORT_JOINED_NULLS: Rule = Rule {
    canaries: &["joined_text_sorts_null_as_zero"],
    complex_select: Some(|block, _, _| {
        if block.group.is_none() {
            return;
        }
        let mut has_outer_join = false;
        each_joined(&block.from, &mut |joined| {
            has_outer_join |= joined.kind != JoinKind::Inner
        });
        block.each_expr_mut(|expr| {
            *expr = expr.transform(Contents::AGGREGATE, &mut |part| {
                with_nulls_in_place(part, has_outer_join)
            })
        });
    }),
    ..Rule::NOTHING
};

fn with_nulls_in_place(call: &Expr, has_outer_join: bool) -> Option<Expr> {
    let mut call = call
        .as_aggregate_call()
        .filter(|call| !call.order.is_empty())?;
    let key = |expr, descending| SortKey {
        expr,
        direction: Direction {
            descending,
            ..Direction::default()
        },
    };
    for SortKey { expr, direction } in std::mem::take(&mut call.order) {
        if has_outer_join || expr.may_be_null() {
            let nulls_first = direction.nulls_first.unwrap_or(!direction.descending);
            call.order
                .push(key(expr.clone().test(function::SORTS_AS_NULL), nulls_first));
        }
        call.order.push(key(expr, direction.descending));
    }
    Some(call.into_expr())
}

/// In `SUM((SELECT COUNT(*) FROM b WHERE EXISTS (.. b.x ..)))`, MariaDB takes `b.x` for a column that is selected beside the
/// count, and ONLY_FULL_GROUP_BY refuses that. A `collect()` inside another has this form. Turning the mode off changes no rows.
pub(super) const ALLOW_NESTED_AGGREGATES: Rule = Rule {
    canaries: &["nested_aggregate_seems_ungrouped"],
    expr: Some(|expr, _, context| {
        context.need(
            Settings::ANY_GROUPING,
            matches!(expr.as_node()?.op, Op::Aggregate(_)) && expr.has(Contents::SUBQUERY),
        );
        None
    }),
    ..Rule::NOTHING
};

/// In `GROUP_CONCAT((SELECT .. FROM totals))`, MariaDB takes the aggregates of the CTE `totals` to be inside the outer one, and
/// refuses them. So `collect()` computes such a subquery first, as other aggregates do with any subquery.
pub(super) const COLLECT_CTES_FROM_SUBQUERY: Rule = Rule {
    canaries: &["aggregate_over_grouped_cte_fails"],
    collected_first: Some(|call| {
        // While a subquery is lowered on its own, those inside it are not blocks yet.
        let mut reads_cte = call.has(Contents::CTE);
        call.each_block(&mut |block| block.each_cte_read(|_| reads_cte = true));
        reads_cte
    }),
    ..Rule::NOTHING
};
