//! Subqueries that an engine accepts, and then gets wrong. Most are turned into joins.

use std::borrow::Cow;
use std::slice;

use crate::dialect::{Bug, Engine};
use crate::plan::block::{Block, Output, Relation, each_joined};
use crate::plan::subquery::Used;
use crate::plan::{ColumnRef, Contents, Expr, JoinKind, Op, Query, SetOp, Step, Usage, function};
use crate::types::{Scope, SqlValue, Type};

/// DataFusion gets an uncorrelated EXISTS or IN right only as a whole filter, with columns on its left.
pub(crate) fn misjudges_test(used: Used<'_>, is_whole_filter: bool, engine: &Engine) -> bool {
    engine.has(Bug::SubqueryTestsAreWrong)
        && (!is_whole_filter
            || used
                .operands
                .iter()
                .any(|operand| operand.row_index().is_none()))
}

/// MariaDB computes `(SELECT ..) IN (SELECT ..)` only once if the left subquery is uncorrelated, even
/// though the right one changes from row to row. It runs a search of an array or a document as a subquery too.
pub(crate) fn takes_for_constant(used: Used<'_>, engine: &Engine) -> bool {
    let is_constant_subquery = |operand: &Expr| {
        operand.has(Contents::SUBQUERY | Contents::SEARCH) && !operand.refers_to(Scope::ROW)
    };
    engine.has(Bug::CorrelatedInTakenForConstant)
        && !used.captured.is_empty()
        && used.operands.iter().any(is_constant_subquery)
}

/// MySQL cannot be trusted with a LATERAL subquery that reads an array's elements. We join the elements directly, as on MariaDB.
pub(crate) fn misreads_lateral_elements(used: Used<'_>, engine: &Engine) -> bool {
    fn unnests(query: &Query) -> bool {
        let has_elements =
            |step: &Step| matches!(step, Step::Unnest(_)) || step.right().is_some_and(unnests);
        query.steps.iter().any(has_elements)
    }
    used.usage == Usage::Lateral
        && engine.has(Bug::LateralElementsAreWrong)
        && unnests(used.query())
}

/// MySQL's `JSON_TABLE` takes no document that holds a subquery, and an IN list may be sent as one. We compute such an array one level further in.
pub(crate) fn cannot_list_elements(array: &Expr, engine: &Engine) -> bool {
    fn has_list(value: &Expr) -> bool {
        value.as_node().is_some_and(|node| {
            matches!(node.op, Op::InList { .. }) || node.args.iter().any(has_list)
        })
    }
    engine.has(Bug::ElementsOfSubqueryFail)
        && (array.has(Contents::SUBQUERY | Contents::SEARCH) || has_list(array))
}

/// Whether a correlated subquery is worth a search by [`fails_for_each_outer_row`].
pub(crate) fn may_fail_for_each_outer_row(query: &Query, engine: &Engine) -> bool {
    let may_fail = |step: &Step| {
        matches!(step, Step::Aggregate { .. })
            || step
                .right()
                .is_some_and(|right| may_fail_for_each_outer_row(right, engine))
    };
    (engine.has(Bug::OuterValueInHavingIsNotFound) || engine.has(Bug::RegroupingLosesRows))
        && (query.has(Contents::SUBQUERY) || query.steps.iter().any(may_fail))
}

/// MySQL may not find an outer value in HAVING, or in a subquery that is selected beside that value. And from the second outer
/// row on, a GROUP BY with a computed key loses groups. We join instead. `outer` is the scope of the outer values.
pub(crate) fn fails_for_each_outer_row(block: &Block, outer: Scope, engine: &Engine) -> bool {
    let outputs = || block.outputs.iter().map(|output| &output.expr);
    let loses_value = block
        .having
        .iter()
        .any(|condition| condition.refers_to(outer))
        || (outputs().any(|value| value.as_column().is_some() && value.refers_to(outer))
            && outputs().any(|value| value.has(Contents::SUBQUERY) && value.refers_to(outer)));
    let keys = block.group.as_deref().unwrap_or_default();
    // Once a subquery in FROM is merged, its columns may be computed ones.
    let mut has_computed_key = keys.iter().any(|key| key.as_column().is_none());
    each_joined(&block.from, &mut |joined| {
        has_computed_key |= !keys.is_empty()
            && match &joined.relation {
                Relation::Derived { block, .. } => {
                    block.can_merge()
                        && block
                            .outputs
                            .iter()
                            .any(|output| output.expr.as_column().is_none())
                }
                Relation::Cte(_) => true,
                _ => false,
            }
    });
    let mut found = (loses_value && engine.has(Bug::OuterValueInHavingIsNotFound))
        || (has_computed_key && engine.has(Bug::RegroupingLosesRows));
    block.each_child(|child| found |= fails_for_each_outer_row(child, outer, engine));
    found
}

/// MySQL runs an IN over one derived table or CTE by an index that it builds on the spot. Where NULLs matter, it then forgets the
/// equalities that the index was built for: the subquery's own, and the later columns of a tuple. A join with one row prevents that plan.
pub(crate) fn forgets_equalities(subquery: &Block, usage: Usage, engine: &Engine) -> bool {
    fn reads_computed_table(block: &Block) -> bool {
        let mut found = false;
        each_joined(&block.from, &mut |joined| {
            found |= match &joined.relation {
                Relation::Derived { block, .. } => {
                    !block.can_merge() || reads_computed_table(block)
                }
                Relation::Table(_) | Relation::Bracketed(_) | Relation::Elements(_) => false,
                _ => true,
            }
        });
        found
    }
    matches!(usage, Usage::In { nullable: true, .. })
        && engine.has(Bug::IndexedInForgetsEqualities)
        && subquery.from.len() == 1
        && reads_computed_table(subquery)
}

/// A longer list may be sent as one value, which a subquery unpacks, even after an aggregate.
const LONG_LIST: usize = 1000;

/// Whether a list must not become a subquery, however many values the statement has. See [`looks_up_an_aggregate`].
pub(crate) fn must_spell_out(sought: &Expr, length: usize, engine: &Engine) -> bool {
    length <= LONG_LIST
        && sought.has(Contents::AGGREGATE)
        && engine.has(Bug::AggregateBeforeInIsStale)
}

/// In `HAVING MIN(x) IN (SELECT ..)`, or the same in a select list, MariaDB looks up another value than the group's, and misses
/// rows. We compute the groups one level further in. This says whether an expression has such an IN, given a test for the parts
/// that hold an aggregate.
pub(crate) fn looks_up_an_aggregate(
    value: &Expr,
    has_aggregate: &dyn Fn(&Expr) -> bool,
    engine: &Engine,
) -> bool {
    let Some(node) = value
        .as_node()
        .filter(|_| engine.has(Bug::AggregateBeforeInIsStale))
    else {
        return false;
    };
    let sought = match (&node.op, node.args.as_slice()) {
        (Op::Subquery(usage, _), args) => args.get(..usage.operands()).unwrap_or_default(),
        (Op::InList { .. }, [sought, list]) => match list {
            Expr::Value(SqlValue::List(values), _) if values.len() > LONG_LIST => {
                slice::from_ref(sought)
            }
            Expr::Param(param) if param.list => slice::from_ref(sought),
            _ => &[],
        },
        _ => &[],
    };
    sought.iter().any(has_aggregate)
        || node
            .args
            .iter()
            .any(|arg| looks_up_an_aggregate(arg, has_aggregate, engine))
}

/// In a prepared `? IN (SELECT ..)`, MariaDB misses a negative integer if the subquery reads one constant row. It finds
/// `CAST(? AS SIGNED)`. This says whether an operand needs that cast.
pub(crate) fn misses_negative_value(operand: &Expr, engine: &Engine) -> bool {
    operand.ty().is_integer()
        && operand.has(Contents::BOUND)
        && !operand.has(Contents::COLUMN | Contents::AGGREGATE | Contents::WINDOW)
        && engine.has(Bug::NegativeValueBeforeInIsMissed)
}

/// MariaDB may run `day IN (SELECT MAX(day) ..)` by comparing the two in the subquery's HAVING. There it overlooks a date or a time
/// that is NULL, and gives false in place of NULL. We read such groups from a CTE, unless a filter takes both results alike.
pub(crate) fn misses_null_date(used: Used<'_>, takes_null_as_false: bool, engine: &Engine) -> bool {
    let is_dated = |operand: &Expr| {
        matches!(operand.ty(), Type::Date | Type::Time) || operand.ty().is_timestamp()
    };
    let may_group = |step: &Step| matches!(step, Step::Aggregate { .. } | Step::Combine { .. });
    engine.has(Bug::GroupedInMissesNullDate)
        && !takes_null_as_false
        && matches!(used.usage, Usage::In { nullable: true, .. })
        && used.operands.iter().any(is_dated)
        && used.query().steps.iter().any(may_group)
}

/// MariaDB gives wrong rows for a correlated subquery that has a window, or that reads an outer value in
/// an aggregate or in HAVING. It also tests `LEFT JOIN .. ON outer.x = 1` only once, for the first outer row.
/// And an EXCEPT or an INTERSECT over long text can fail when it runs for a second outer row.
/// `outer` is the scope of the outer values.
pub(crate) fn mishandles_outer_values(block: &Block, outer: Scope, engine: &Engine) -> bool {
    let mut in_groups = block
        .having
        .iter()
        .any(|condition| condition.refers_to(outer));
    block.each_expr(|expr| in_groups |= expr.has(Contents::AGGREGATE) && expr.refers_to(outer));
    let is_on_outer_alone = |condition: &Expr| {
        condition.refers_to(outer) && !condition.any_column(&mut |column| column.scope != outer)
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
    let fails_on_long_text = match block.as_compound() {
        Some((SetOp::Except, _)) => engine.has(Bug::CorrelatedExceptFails),
        Some((SetOp::Intersect, _)) => engine.has(Bug::CorrelatedIntersectFails),
        _ => false,
    };
    let is_long_text = |output: &Output| output.expr.ty().is_unbounded();
    (has_outer_join && in_join && engine.has(Bug::OuterJoinConditionIsRemembered))
        || (block.is_windowed() && engine.has(Bug::CorrelatedWindowIsWrong))
        || (fails_on_long_text && block.outputs.iter().any(is_long_text))
        || (in_groups && engine.has(Bug::OuterValueInAggregateIsWrong))
}

/// The outer values of a subquery, as it must read them. MariaDB gets `NOT outer.flag` wrong there, and
/// may arrive at that by moving a NOT inward. We never give it the bare column: it reads `outer.flag <> 0`.
pub(crate) fn outer_values<'v>(captured: &'v [Expr], engine: &Engine) -> Cow<'v, [Expr]> {
    if !engine.has(Bug::NegatedOuterColumnIsWrong) {
        return Cow::Borrowed(captured);
    }
    let as_comparison = |column: &ColumnRef| {
        (column.ty == Type::Bool).then(|| {
            let number = Expr::Column(ColumnRef {
                ty: Type::I32,
                ..*column
            });
            number.compare(function::NE, Expr::integer(0, Type::I32))
        })
    };
    captured
        .iter()
        .map(|value| value.map_columns(as_comparison))
        .collect()
}

/// A value as 0 or 1, if it is a boolean that [`outer_values`] would give so.
pub(crate) fn outer_boolean(value: &Expr, engine: &Engine) -> Expr {
    match value.ty() == Type::Bool && engine.has(Bug::NegatedOuterColumnIsWrong) {
        true => value
            .clone()
            .compare(function::NE, Expr::integer(0, Type::Bool)),
        false => value.clone(),
    }
}

/// DataFusion takes `(SELECT 1 FROM a WHERE ..) IS NULL` to be false, even with no row. We write `NULLIF((SELECT ..), NULL)`,
/// which changes no value. A plain total always has its one row.
pub(crate) fn hides_missing_row(block: &Block, engine: &Engine) -> bool {
    let is_total = block.group.as_ref().is_some_and(Vec::is_empty);
    engine.has(Bug::EmptySubquerySeemsNotNull)
        && (!is_total || !block.having.is_empty() || block.is_paged())
}

/// MariaDB replaces `(SELECT 1 LIMIT 0)` by 1. With a FROM of one row, it runs the clauses.
pub(crate) fn needs_a_from(block: &Block, engine: &Engine) -> bool {
    engine.has(Bug::SubqueryWithoutFromIgnoresClauses)
        && (block.is_paged()
            || block.group.is_some()
            || !block.filter.is_empty()
            || block.is_windowed())
}

/// In `CONCAT(?, 'a') = x IN (SELECT MIN(y) ..)`, MariaDB also reads the text as a number, and warns that it is none. In a write,
/// that warning is an error. It does neither if the groups come from a subquery in FROM.
pub(crate) fn reads_text_as_number(operands: &[Expr], subquery: &Block, engine: &Engine) -> bool {
    fn has_bound_text(value: &Expr) -> bool {
        value.has(Contents::BOUND)
            && (value.ty().is_unbounded()
                || value
                    .as_node()
                    .is_some_and(|node| node.args.iter().any(has_bound_text)))
    }
    engine.has(Bug::TextBeforeGroupedInIsReadAsNumber)
        && subquery.group.is_some()
        && operands.iter().any(has_bound_text)
}

/// In `GROUP_CONCAT((SELECT .. FROM totals))`, MariaDB takes the aggregates of the CTE `totals` to be inside the outer one,
/// and refuses them. So a collection computes such a subquery first, as other aggregates do with any subquery.
pub(crate) fn misplaces_totals_of_ctes(call: &Expr, engine: &Engine) -> bool {
    if !engine.has(Bug::AggregateOverGroupedCteFails) {
        return false;
    }
    // While a subquery is only probed, those inside it are not lowered to blocks.
    let mut reads_cte = call.has(Contents::CTE);
    call.each_block(&mut |block| block.each_cte_read(|_| reads_cte = true));
    reads_cte
}
