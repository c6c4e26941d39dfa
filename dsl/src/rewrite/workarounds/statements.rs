//! Bugs that no change to a query's shape avoids. They decide how a statement is worded, or how it is sent.

use crate::dialect::{Bug, Engine};
use crate::plan::Constructs;

/// The parts of the engine's optimizer to turn off for one statement, by the engine's own names.
pub(crate) fn optimizations_to_turn_off(
    constructs: Constructs,
    engine: &Engine,
) -> impl Iterator<Item = &'static str> {
    const LOCK_IN_DELETE: Constructs = Constructs::DELETE.union(Constructs::ROW_LOCK);
    const OPTIMIZATIONS: &[(Bug, Constructs, &str)] = &[
        (
            Bug::HashedExceptKeepsOldRows,
            Constructs::EXCEPT_OR_INTERSECT,
            "hash_set_operations",
        ),
        (
            Bug::SemijoinReadsElementsFirst,
            Constructs::JSON_TABLE,
            "semijoin",
        ),
        (Bug::DeleteReachesLockedTable, LOCK_IN_DELETE, "semijoin"),
        (
            Bug::DeleteReachesLockedTable,
            LOCK_IN_DELETE,
            "derived_merge",
        ),
        (
            Bug::MergedSearchLosesItsRow,
            Constructs::JSON_TABLE,
            "derived_merge",
        ),
        (
            Bug::EmptyUnionSideConfusesNames,
            Constructs::UNION,
            "propagate_empty_relation",
        ),
        (
            Bug::ComputedOrderFailsCheck,
            Constructs::COMPUTED_SORT_KEY,
            "SanityCheckPlan",
        ),
        (
            Bug::SplitGroupsMissNull,
            Constructs::NULL_SAFE_JOIN_OF_SUBQUERY,
            "split_materialized",
        ),
        (
            Bug::FilterCopiedIntoGroupedIn,
            Constructs::TEXT_IN_GROUPS,
            "condition_pushdown_for_subquery",
        ),
        (
            Bug::FilterPushedTwiceLosesColumn,
            Constructs::NESTED_COMPUTED_KEY,
            "condition_pushdown_for_derived",
        ),
        (
            Bug::PushedEqualityDropsGroups,
            Constructs::NESTED_COMPUTED_KEY,
            "condition_pushdown_for_derived",
        ),
        (
            Bug::ConstantFilterPassesAggregate,
            Constructs::TEST_BESIDE_TOTAL,
            "push_down_filter",
        ),
        (
            Bug::ScanFilterConfusesNames,
            Constructs::TWO_TABLES,
            "FilterPushdown",
        ),
        (
            Bug::ScanFilterConfusesNames,
            Constructs::TWO_TABLES,
            "FilterPushdown(Post)",
        ),
        (
            Bug::HavingPushdownCrashes,
            Constructs::GROUPED_SUBQUERY,
            "condition_pushdown_from_having",
        ),
        (
            Bug::JoinReorderingDropsEquality,
            Constructs::THREE_TABLES,
            "eliminate_cross_join",
        ),
        (
            Bug::SubqueryCacheIgnoresCase,
            Constructs::SUBQUERY_ON_OUTER_TEXT,
            "subquery_cache",
        ),
        (
            Bug::ExistsBecomesInvalidIn,
            Constructs::SUBQUERY_IN_EXISTS,
            "exists_to_in",
        ),
        (
            Bug::IndexPushdownMixesCollations,
            Constructs::JOIN_ON_BYTES,
            "index_condition_pushdown",
        ),
        (
            Bug::TopGroupsReserveWholeLimit,
            Constructs::LARGE_PAGE,
            "datafusion.optimizer.enable_topk_aggregation",
        ),
    ];
    // MariaDB refuses a name that is given twice. Bugs that share one stand together above.
    let mut last = None;
    OPTIMIZATIONS
        .iter()
        .copied()
        .filter(move |(bug, trigger, _)| constructs.contains(*trigger) && engine.has(*bug))
        .map(|(_, _, name)| name)
        .filter(move |name| last.replace(*name) != Some(*name))
}

/// DataFusion's first plan may know that a CASE is never NULL where its second does not, and it then refuses to aggregate
/// that CASE. Both are safe to assume, so we turn that comparison off.
pub(crate) fn miscompares_nullability(engine: &Engine) -> bool {
    engine.has(Bug::NullabilityCheckFails)
}

/// DataFusion can sort the rows of a join, a union or a filter by the wrong keys, or not at all. We hide what it knows of them.
pub(crate) fn misjudges_order(engine: &Engine) -> bool {
    [
        Bug::ConstantSurvivesOuterJoin,
        Bug::JoinClaimsBothOrders,
        Bug::ConstantSurvivesUnion,
        Bug::WindowLosesEqualKey,
    ]
    .into_iter()
    .any(|bug| engine.has(bug))
}

/// DataFusion can take one of a group's keys to decide the others, and drop those from a sort or a grouping. We hide the key from it.
pub(crate) fn misjudges_keys_after_joins(engine: &Engine) -> bool {
    engine.has(Bug::JoinedKeySeemsUnique)
}

/// DataFusion can fail to plan a join whose keys are the same constant on both sides. We give each a name of its own.
pub(crate) fn confuses_constant_keys(engine: &Engine) -> bool {
    engine.has(Bug::ConstantJoinKeysClash)
}

/// MariaDB rewrites a prepared statement's subqueries on its first run, and a second run can then fail
/// to find their columns. MySQL's second run can miss rows. We prepare such a statement afresh each time.
pub(crate) fn can_run_again(constructs: Constructs, engine: &Engine) -> bool {
    !(constructs.contains(Constructs::NESTED_QUERIES) && engine.has(Bug::SecondRunFails))
}

/// In `SUM((SELECT COUNT(*) FROM b WHERE EXISTS (.. b.x ..)))`, MariaDB takes `b.x` for a column that is selected
/// beside the count, and ONLY_FULL_GROUP_BY refuses that. A collection of collections has this shape. We turn the mode
/// off for the statement, which changes no rows.
pub(crate) fn misjudges_grouping(constructs: Constructs, engine: &Engine) -> bool {
    constructs.contains(Constructs::SUBQUERY_IN_AGGREGATE)
        && engine.has(Bug::NestedAggregateSeemsUngrouped)
}

/// MariaDB plans a statement for the first list that is bound to it, and keeps that plan for the next.
/// We spell each list out, so that lists of different lengths are different statements.
pub(crate) fn spells_out_lists(engine: &Engine) -> bool {
    engine.has(Bug::FirstListIsRemembered)
}

/// If a write's subquery names the table being written, MariaDB finds all rows before it changes one. It overlooks a table that is
/// inside a subquery's FROM or a CTE, and reads that when it is first needed, which may be after some changes. We make it look.
pub(crate) fn overlooks_indirect_rereads(engine: &Engine) -> bool {
    engine.has(Bug::LateSubquerySeesWrittenRows)
}

/// In MariaDB's `DELETE t FROM (WITH ..) JOIN t`, the server does not find `t`. We name the table first.
pub(crate) fn deleted_table_precedes_with(engine: &Engine) -> bool {
    engine.has(Bug::DeleteLosesTableAfterWith)
}

/// SQLite does not know the alias in `UPDATE v AS t0` if `v` is a view. We cannot tell a view from a
/// table, so we use the name for both.
pub(crate) fn can_alias_written_table(engine: &Engine) -> bool {
    !engine.has(Bug::ViewWriteIgnoresAlias)
}
