//! DataFusion's rules. What one turns off is a setting, or a rule of the logical or the physical optimizer.

use std::collections::BTreeSet;

use crate::dialect::{Rule, rules};
use crate::plan::block::{Relation, each_joined};
use crate::plan::subquery::Place;
use crate::plan::visit::Position;
use crate::plan::{
    AggregateCall, Contents, Count, Expr, Op, SetOp, Settings, SortKey, Usage, function,
};

pub(super) const RULES: &[Rule] = &[
    rules::OFFSET_OVERFLOWS,
    rules::SPELL_OUT_ROW_COMPARISONS,
    NUMBER_COMPUTED_OUTPUTS,
    NAME_SORTED_OUTPUTS,
    COMPUTE_WINDOWS_OVER_COLUMNS,
    JOIN_SUBQUERY_TESTS,
    SHOW_THAT_SUBQUERY_MAY_BE_NULL,
    SPLIT_NULL_SAFE_KEYS,
    KEEP_JOINS_AS_WRITTEN,
    KEEP_FILTERS_ABOVE_TOTALS,
    KEEP_EMPTY_SIDES_OF_UNIONS,
    TRUST_COMPUTED_SORT_KEYS,
    RESERVE_NO_LARGE_LIMIT,
    ADD_SHARED_FLOATS_IN_ORDER,
    MENDED_ELSEWHERE,
];

/// DataFusion confuses `a + 1 AS b` with a column `b` further in, or refuses it. So only a column keeps its name in a subquery,
/// and a result's computed columns get names that no column of a subquery has.
const NUMBER_COMPUTED_OUTPUTS: Rule = Rule {
    canaries: &["output_names_clash"],
    engine: Some(|engine| engine.spelling.numbers_results = true),
    unnamed: Some(|name, value, _| {
        value
            .as_column()
            .is_none_or(|column| column.name.text != name.text)
    }),
    ..Rule::NOTHING
};

/// In a grouped subquery, `ORDER BY 1` fails if that output is a cast of an aggregate and has no name.
const NAME_SORTED_OUTPUTS: Rule = Rule {
    canaries: &["sort_by_unnamed_output_fails"],
    select: Some(|block, _, _| {
        block.names_outputs |= block.group.is_some() && !block.order.is_empty()
    }),
    ..Rule::NOTHING
};

/// The planner loses track of `SUM(a + 1) OVER (ORDER BY b * 2)` in some queries. So a window's inputs are computed in a subquery
/// below it, and its result is read as a column above.
const COMPUTE_WINDOWS_OVER_COLUMNS: Rule = Rule {
    canaries: &["window_loses_expressions"],
    engine: Some(|engine| engine.can.windows_over_expressions = false),
    window_inputs_first: Some(|_| true),
    ..Rule::NOTHING
};

/// DataFusion gets an uncorrelated EXISTS or IN right only as a whole filter, with columns on its left.
const JOIN_SUBQUERY_TESTS: Rule = Rule {
    canaries: &["subquery_tests_are_wrong"],
    join: Some(|used, place| {
        let is_plain = place == Place::Filter
            && used
                .operands
                .iter()
                .all(|operand| operand.row_index().is_some());
        used.captured.is_empty() && used.usage != Usage::Scalar && !is_plain
    }),
    ..Rule::NOTHING
};

/// DataFusion takes `(SELECT 1 FROM a WHERE ..) IS NULL` to be false, even with no row. We write `NULLIF((SELECT ..), NULL)`, which
/// changes no value. A plain aggregate over all rows always has its one row.
const SHOW_THAT_SUBQUERY_MAY_BE_NULL: Rule = Rule {
    canaries: &["empty_subquery_seems_not_null"],
    expr: Some(|expr, _, _| {
        let (Usage::Scalar, nested, _) = expr.as_nested()? else {
            return None;
        };
        let has_a_row =
            nested.block.is_total() && nested.block.having.is_empty() && !nested.block.is_paged();
        (!has_a_row).then(|| expr.clone().test(function::OR_NULL))
    }),
    ..Rule::NOTHING
};

/// When DataFusion reorders joins, it forgets that `IS NOT DISTINCT FROM` lets NULL match NULL. We write two plain equalities that say the same.
const SPLIT_NULL_SAFE_KEYS: Rule = Rule {
    canaries: &["null_safe_key_forgotten"],
    expr: Some(|expr, _, _| {
        let could_be_key = |arg: &Expr| {
            arg.has(Contents::COLUMN) && !arg.has(Contents::SUBQUERY | Contents::VOLATILE)
        };
        let sides = expr.call_of(function::IS_NOT_DISTINCT)?;
        sides
            .iter()
            .all(could_be_key)
            .then(|| Expr::call(function::EQUAL_AS_TWO_KEYS, sides.to_vec()))
    }),
    ..Rule::NOTHING
};

/// A condition above a join reaches a Parquet file by its columns' names alone, so it can skip rows of the wrong table. And when
/// three tables are reordered, an equality is dropped if one of its sides reads two of them.
const KEEP_JOINS_AS_WRITTEN: Rule = Rule {
    canaries: &[
        "scan_filter_confuses_names",
        "join_reordering_drops_equality",
    ],
    statement: Some(|statement| {
        let mut tables = 0;
        for block in statement.blocks() {
            each_joined(&block.from, &mut |joined| {
                let reads_others = matches!(joined.relation, Relation::Bracketed(_))
                    || joined
                        .relation
                        .blocks()
                        .iter()
                        .any(|inner| !inner.from.is_empty());
                tables += usize::from(!reads_others)
            });
        }
        statement.context.turn_off("FilterPushdown", tables >= 2);
        statement
            .context
            .turn_off("FilterPushdown(Post)", tables >= 2);
        statement
            .context
            .turn_off("eliminate_cross_join", tables >= 3);
        Ok(())
    }),
    ..Rule::NOTHING
};

/// A condition on a constant that is selected beside an aggregate over all rows filters the aggregate's input, and not its one row.
const KEEP_FILTERS_ABOVE_TOTALS: Rule = Rule {
    canaries: &["constant_filter_passes_aggregate"],
    select: Some(|block, position, context| {
        let is_aggregate = |value: &Expr| {
            value
                .as_node()
                .is_some_and(|node| matches!(node.op, Op::Aggregate(_)))
        };
        let selects_others = position != Position::Result
            && !block
                .outputs
                .iter()
                .all(|output| is_aggregate(&output.expr));
        context.turn_off(
            "push_down_filter",
            block.is_total() && (selects_others || !block.having.is_empty()),
        );
    }),
    ..Rule::NOTHING
};

/// When an empty side of a UNION is dropped, a filter above finds the other side's columns by their names alone.
const KEEP_EMPTY_SIDES_OF_UNIONS: Rule = Rule {
    canaries: &["empty_union_side_confuses_names"],
    select: Some(|block, _, context| {
        let is_union = |source: &Relation| {
            matches!(
                source,
                Relation::Compound(SetOp::Union | SetOp::UnionAll, _)
            )
        };
        context.turn_off("propagate_empty_relation", block.has_source(is_union));
    }),
    ..Rule::NOTHING
};

/// The planner's last check does not see that rows which it has sorted by `-(a * b)` are so sorted, and fails.
const TRUST_COMPUTED_SORT_KEYS: Rule = Rule {
    canaries: &["computed_order_fails_check"],
    expr: Some(|expr, _, context| {
        context.turn_off(
            "SanityCheckPlan",
            has_computed_key(&AggregateCall::of(expr.as_node()?)?.order),
        );
        None
    }),
    select: Some(|block, _, context| {
        context.turn_off("SanityCheckPlan", has_computed_key(&block.order))
    }),
    ..Rule::NOTHING
};

fn has_computed_key(order: &[SortKey]) -> bool {
    order.iter().any(|key| key.expr.as_node().is_some())
}

/// To find the first groups of a sorted result, DataFusion reserves memory for as many as the LIMIT and the OFFSET allow.
const RESERVE_NO_LARGE_LIMIT: Rule = Rule {
    canaries: &["top_groups_reserve_whole_limit"],
    select: Some(|block, _, context| {
        let is_small = |count| matches!(count, Some(Count::Fixed(..=10_000)));
        let is_large = block.is_paged()
            && !(is_small(block.limit) && (block.offset.is_none() || is_small(block.offset)));
        context.turn_off("datafusion.optimizer.enable_topk_aggregation", is_large);
    }),
    ..Rule::NOTHING
};

/// DataFusion computes a CTE for each use, and adds up its threads' floats as they arrive. On one thread, all uses get the same digits.
const ADD_SHARED_FLOATS_IN_ORDER: Rule = Rule {
    statement: Some(|statement| {
        let (mut adds_floats, mut is_read_twice, mut read) = (false, false, BTreeSet::new());
        for block in statement
            .context
            .ctes
            .iter()
            .flat_map(|cte| cte.block.blocks())
        {
            block.each_expr(|expr| {
                adds_floats |= expr.any_node(&mut |node| {
                    matches!(node.op, Op::Aggregate(_) | Op::Window(_)) && node.ty.is_float()
                })
            });
        }
        statement
            .blocks()
            .iter()
            .for_each(|block| block.each_cte_read(|id| is_read_twice |= !read.insert(id)));
        statement
            .context
            .need(Settings::ONE_THREAD, adds_floats && is_read_twice);
        Ok(())
    }),
    ..Rule::NOTHING
};

/// No form of SQL avoids most of these, so the driver mends DataFusion's plan itself, in the files of `driver/datafusion` named here.
const MENDED_ELSEWHERE: Rule = Rule {
    canaries: &[
        // `promises.rs` hides what the planner wrongly concludes about the order of rows.
        "constant_survives_outer_join",
        "constant_survives_union",
        "join_claims_both_orders",
        "window_loses_equal_key",
        // `keys.rs` hides that a column was unique before a join.
        "joined_key_seems_unique",
        // `constant_keys.rs` names the keys of a join that are both the same constant.
        "constant_join_keys_clash",
        // `mod.rs` turns off a check on which two stages of the planner disagree.
        "nullability_check_fails",
        // The definitions of `IS_DISTINCT` and `IS_NOT_DISTINCT` add brackets.
        "null_safe_test_swallows_and",
    ],
    ..Rule::NOTHING
};
