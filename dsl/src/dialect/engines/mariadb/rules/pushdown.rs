//! Keeps MariaDB from moving a filter, or a join's key, to where it then goes wrong.
//!
//! Moving one into a subquery is what lets an index serve it, so we forbid that only where we must.

use crate::dialect::Rule;
use crate::dialect_name::Dialect;
use crate::plan::block::Relation;
use crate::plan::function::{self, MATCHES};
use crate::plan::visit::Position;
use crate::plan::{Contents, Expr, Op};
use crate::words::words;

/// MariaDB may compute a grouped subquery anew for each row that it is joined to. It then takes `<=>` for `=`, and misses the group of NULLs.
pub(super) const COMPUTE_ALL_GROUPS: Rule = Rule {
    canaries: &["split_groups_miss_null"],
    complex_select: Some(|block, _, context| {
        let is_null_safe = |condition: &Expr| {
            condition.any_node(
                &mut |node| matches!(node.op, Op::Call(func) if func.is_null_safe_comparison()),
            )
        };
        context.turn_off(
            "split_materialized",
            block.reads_subquery() && block.has_condition(is_null_safe),
        );
    }),
    ..Rule::NOTHING
};

/// A filter that is moved from HAVING to WHERE crashes the server, if a group key is a bound value that a subquery in FROM selects.
pub(super) const KEEP_HAVING_IN_PLACE: Rule = Rule {
    canaries: &["having_pushdown_crashes"],
    complex_select: Some(|block, _, context| {
        context.turn_off(
            "condition_pushdown_from_having",
            block.group.is_some() && block.reads_subquery(),
        )
    }),
    ..Rule::NOTHING
};

/// For `x IN (SELECT y .. GROUP BY y) AND LENGTH(x) = 2`, MariaDB also tests the length of `y`, which need not be that of `x`.
pub(super) const KEEP_FILTERS_OUT_OF_GROUPED_IN: Rule = Rule {
    canaries: &["filter_copied_into_grouped_in"],
    expr: Some(|expr, _, context| {
        let (usage, nested, node) = expr.as_nested()?;
        let seeks_text = node
            .args
            .iter()
            .take(usage.operands())
            .any(|operand| operand.ty().is_text());
        context.turn_off(
            "condition_pushdown_for_subquery",
            seeks_text && !nested.block.can_merge(),
        );
        None
    }),
    ..Rule::NOTHING
};

/// A condition on the bytes of a text, once it is moved into an index lookup, tests the bytes of `a` for those of `A`.
pub(super) const KEEP_FILTERS_OFF_COLLATED_INDEXES: Rule = Rule {
    canaries: &["index_pushdown_mixes_collations"],
    expr: Some(|expr, _, context| {
        context.turn_off(
            "index_condition_pushdown",
            expr.call_of(function::EXACT).is_some(),
        );
        None
    }),
    ..Rule::NOTHING
};

/// Given `SELECT SUM(b) AS a .. GROUP BY a`, MariaDB turns an outer filter on the sum into `HAVING a ..`, which finds the key.
pub(super) const NAME_NO_OUTPUT_AS_A_KEY: Rule = Rule {
    canaries: &["filter_pushed_into_having_by_name"],
    unnamed: Some(|name, value, keys| {
        let has_the_name = |key: &Expr| {
            key.as_column()
                .is_some_and(|key| key.name.text.eq_ignore_ascii_case(name.text))
        };
        keys.iter().any(|key| key != value && has_the_name(key))
    }),
    ..Rule::NOTHING
};

/// A filter on a computed group key can lose its column on the way down through a join and a UNION, and one that equates two keys
/// can drop groups that match. We do not parse raw SQL, so if it has a GROUP BY, its keys may be anything.
pub(super) const KEEP_FILTERS_OFF_COMPUTED_KEYS: Rule = Rule {
    canaries: &[
        "filter_pushed_twice_loses_column",
        "pushed_equality_drops_groups",
    ],
    complex_select: Some(|block, position, context| {
        let is_grouped_sql = |source: &Relation| matches!(source, Relation::Own(sql) if words(&sql.template, Dialect::MariaDb).any(|word| word.is("GROUP")));
        // The server merges plain subqueries first, so a key that is only a column here may be `x + ?` there.
        let reads_more_than_tables =
            || block.has_source(|source| source.underlying_table().is_none());
        let mut keys = block
            .group
            .iter()
            .flatten()
            .filter(|_| position != Position::Result);
        let is_at_risk = block.has_source(is_grouped_sql)
            || keys.any(|key| is_left_to_having(key) || reads_more_than_tables());
        context.turn_off("condition_pushdown_for_derived", is_at_risk);
    }),
    ..Rule::NOTHING
};

/// MariaDB moves a filter on a group key into the subquery's WHERE, which works. If the key has a bound value, a subquery
/// or a REGEXP, it leaves the filter in HAVING, where it goes wrong. The user's own SQL may have any of those.
fn is_left_to_having(key: &Expr) -> bool {
    key.has(Contents::BOUND | Contents::SUBQUERY | Contents::SEARCH | Contents::RAW)
        || key.as_node().is_some_and(|node| {
            matches!(node.op, Op::Custom(_))
                || key.call_of(MATCHES).is_some()
                || node.args.iter().any(is_left_to_having)
        })
}
