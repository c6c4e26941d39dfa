//! The engine bugs that the library works around.
//!
//! An engine lists its own in `engines/`, and `rewrite/workarounds/` acts on them. For each engine that
//! has one, `tests/engine_bugs/<engine>/<name_in_snake_case>.sql` gives the versions where it was seen,
//! a link if one is known, and SQL that shows it. A test runs that SQL and fails once the engine is
//! mended, which is when the workaround can go.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bug {
    /// A subquery in FROM is merged into its parent, so a column that it computes is computed again at each use.
    MergingRecomputesColumns,
    /// After that merge, a computed column keeps its value on the missing side of an outer join.
    MergedValueSurvivesOuterJoin,
    /// The same, for `x = ANY(array)` or `x <> ALL(array)` with an empty array.
    EmptyArrayTestSurvivesOuterJoin,
    /// A RIGHT JOIN that is itself on the right of a join gives wrong rows.
    NestedRightJoinIsWrong,

    /// A filter on a grouped subquery is moved into its HAVING by name, and there finds a group key of that name.
    FilterPushedIntoHavingByName,
    /// A filter that is moved from HAVING to WHERE crashes the server, if a group key is a subquery's bound value.
    HavingPushdownCrashes,
    /// HAVING does not find a group key that is written plainly.
    HavingLosesGroupKey,
    /// A filter is moved below a grouping, a window or an EXCEPT, though it tells apart texts that those call equal.
    FilterPushedPastLooseText,
    /// The same for LIKE, which counts the trailing spaces that `=` ignores.
    PatternPushedPastLooseText,
    /// A filter on the left side of an IN is copied into its grouped subquery, whose texts may be spelled differently.
    FilterCopiedIntoGroupedIn,
    /// A filter on a computed group key is moved down through a join and a union, and loses its column there.
    FilterPushedTwiceLosesColumn,
    /// A filter that equates two keys of a grouped subquery drops groups that match, if one key has a bound value, a subquery or a REGEXP.
    PushedEqualityDropsGroups,
    /// Under ONLY_FULL_GROUP_BY, an aggregate inside another's argument is refused if its rows are chosen by a correlated subquery.
    NestedAggregateSeemsUngrouped,
    /// A CTE's aggregate is refused as misplaced, if a subquery inside another aggregate reads that CTE.
    AggregateOverGroupedCteFails,
    /// An output that has the name of another column in its SELECT is taken for that column, or refused.
    OutputNamesClash,
    /// In a grouped SELECT, `ORDER BY 1` fails if that output is a cast of an aggregate and has no name.
    SortByUnnamedOutputFails,

    /// A window beside an ORDER BY can crash the server, when both use one column of a view or a subquery.
    WindowBesideOrderCrashes,
    /// A CASE takes the wrong branch if its condition has a window under both an AND and an OR.
    WindowInNestedConditionIsWrong,
    /// `CAST(a window) IN (SELECT ..)` is false where it should be NULL.
    WindowBeforeInMissesNull,
    /// A window takes the frame of another that stands in a subquery among its keys.
    FrameLeaksFromSubquery,
    /// The planner loses track of a window whose arguments or keys are more than columns, or that is a sort key.
    WindowLosesExpressions,
    /// A subquery that has a window and reads an outer value gives wrong rows.
    CorrelatedWindowIsWrong,

    /// An outer value in a subquery's HAVING is refused, and one in an aggregate is not to be trusted.
    OuterValueInAggregateIsWrong,
    /// In a subquery, an outer join's condition on outer values alone is tested for the first outer row only.
    OuterJoinConditionIsRemembered,
    /// In a prepared statement, a subquery gets `NOT x` wrong where `x` is an outer column of a view or a CTE.
    NegatedOuterColumnIsWrong,
    /// A correlated IN is computed only once if its left side is an uncorrelated subquery.
    CorrelatedInTakenForConstant,
    /// `MIN(x) IN (SELECT ..)` does not see the value of each group.
    AggregateBeforeInIsStale,
    /// `? IN (SELECT x FROM (SELECT ..))` does not find a negative integer.
    NegativeValueBeforeInIsMissed,
    /// `day IN (SELECT MAX(day) ..)` is false where it should be NULL, for dates and times.
    GroupedInMissesNullDate,
    /// From the second outer row on, a sorted `JSON_TABLE` does not fill a column that only a search in its filter reads.
    SortedElementsAreNotRead,
    /// An EXCEPT that reads an outer value can fail for the second outer row, if its rows have a long text that is NULL.
    CorrelatedExceptFails,
    /// So can an INTERSECT.
    CorrelatedIntersectFails,
    /// An EXCEPT or an INTERSECT that reads an outer value keeps the rows that it found for an earlier outer row.
    HashedExceptKeepsOldRows,
    /// A LATERAL subquery over `JSON_TABLE` fails or gives wrong rows, once it is merged into an outer join.
    LateralElementsAreWrong,
    /// `JSON_TABLE` refuses a document that holds a subquery, or that is a bare column of a merged one.
    ElementsOfSubqueryFail,
    /// An outer value in HAVING is looked for in the outer query's select list, and refused if it comes later there.
    OuterValueInHavingIsNotFound,
    /// A GROUP BY with a computed key loses groups when it runs again for another outer row.
    RegroupingLosesRows,
    /// An INTERSECT or an EXCEPT takes a NULL for another value, if the other operand's column is NOT NULL.
    SetOperationMistakesNull,
    /// The second reader of a CTE sees the rows that its INTERSECT or EXCEPT has removed.
    SecondReaderSeesRemovedRows,
    /// `(a, b) NOT IN (SELECT x, y FROM derived)` compares only `a`, and for a NULL it also ignores the subquery's filter.
    IndexedInForgetsEqualities,
    /// Once a subquery in FROM is merged, a `JSON_TABLE` in its filter no longer counts as reading its row.
    MergedSearchLosesItsRow,
    /// `(a, b) = (SELECT ..)` is wrong under IS NULL, with a decimal, or under NOT after an outer join.
    RowEqualityIsWrong,
    /// An EXISTS over `JSON_TABLE` is turned into a join that reads the elements before the row that holds them, and finds none.
    SemijoinReadsElementsFirst,
    /// A subquery with no FROM is replaced by its value, whatever its other clauses say.
    SubqueryWithoutFromIgnoresClauses,
    /// An uncorrelated EXISTS or IN is right only as a whole filter on a column.
    SubqueryTestsAreWrong,
    /// A scalar subquery whose column is never NULL is taken never to be NULL itself, though it may have no row.
    EmptySubquerySeemsNotNull,
    /// An EXISTS that compares subqueries is turned into an IN, which the engine then refuses.
    ExistsBecomesInvalidIn,
    /// A subquery's result for `a` is reused for `A`, where the outer column's collation calls them equal.
    SubqueryCacheIgnoresCase,

    /// An index lookup by `a <=> b` takes `a = b` as proved too, so NULL equals NULL.
    NullSafeLookupDropsEquality,
    /// A grouped subquery that is computed for each joined row takes `<=>` for `=`, and misses the group of NULLs.
    SplitGroupsMissNull,
    /// When joins are reordered, an equality is dropped if one of its sides reads two tables.
    JoinReorderingDropsEquality,
    /// A condition on a constant that is selected beside an ungrouped aggregate filters the aggregate's input, not its one row.
    ConstantFilterPassesAggregate,
    /// A condition above a join reaches a Parquet file by its columns' names alone, so it can skip rows of the wrong table.
    ScanFilterConfusesNames,
    /// A column that is constant before an outer join is taken to be so after it, so a sort by it is skipped.
    ConstantSurvivesOuterJoin,
    /// A column that is constant in each branch of a union is dropped from a sort with a limit, which then keeps the wrong rows.
    ConstantSurvivesUnion,
    /// After a filter `f(x) = x`, rows are sorted by `f(x)` for a window over `x`, which then fails.
    WindowLosesEqualKey,
    /// A join of two sorted inputs is taken to be sorted by the keys of both, so a sort by those is skipped.
    JoinClaimsBothOrders,
    /// A column that was unique before a join is taken to be unique again once the joined rows are grouped by it and another.
    JoinedKeySeemsUnique,
    /// When an empty side of a UNION is dropped, a filter above finds the other side's columns by their names alone.
    EmptyUnionSideConfusesNames,
    /// When joins are reordered, a key forgets that it lets NULL match NULL.
    NullSafeKeyForgotten,
    /// If both keys of a join are simplified to one constant, their names clash, and the planner fails.
    ConstantJoinKeysClash,
    /// `a IS DISTINCT FROM b AND c` is parsed as `a IS DISTINCT FROM (b AND c)`. The definitions of
    /// `IS_DISTINCT` and `IS_NOT_DISTINCT` add brackets.
    NullSafeTestSwallowsAnd,
    /// A condition that is pushed into a subquery's index tests the bytes of `a` for those of `A`.
    IndexPushdownMixesCollations,
    /// A temporary table keeps only 22 characters of a float's text. The definition of `CAST` widens it.
    TemporaryTableCutsFloatText,
    /// A float in JSON text is read as a neighbouring float. `dialect/json_numbers.rs` finds digits that are read right.
    JsonParserRoundsFloats,
    /// `NULLIF(NULL, x)` does not take the type of `x`, so a number that is later combined with it becomes bytes.
    NullIfOfNullBecomesBytes,
    /// `NULLIF(COUNT(*), SUM(x))` compares the first group's count with each group's sum.
    NullIfRemembersFirstGroup,
    /// In a condition, `NULLIF(a, ..)` gives the text of a column that equals `a`, though it is spelled differently.
    NullIfReturnsEqualText,
    /// The remainder of a negative decimal can be -0, which does not equal 0. The definitions of `REM` and `JSON_AS_I64` add 0.
    RemainderIsNegativeZero,

    /// The ORDER BY inside GROUP_CONCAT sorts a NULL as if it were 0 or empty text.
    JoinedTextSortsNullAsZero,
    /// `a IS NULL .. ORDER BY a, id LIMIT n` reads and sorts every NULL, though the index has them in order.
    NullLookupIgnoresOrder,

    /// An offset is added to a limit, or to another offset, and the sum overflows.
    OffsetOverflows,
    /// To find the first groups of a sorted result, memory is reserved for as many as the limit allows.
    TopGroupsReserveWholeLimit,
    /// Two stages of the planner disagree on whether an aggregate's argument can be NULL, and a check of that fails.
    NullabilityCheckFails,
    /// The planner's last check does not see that rows which it has sorted by `-(a * b)` are so sorted, and fails.
    ComputedOrderFailsCheck,
    /// ORDER BY and LIMIT after a set operation apply to its last operand alone.
    SetOperationPagesLastOperand,

    /// A write fails on `f(?) IN (SELECT MIN(x) ..)`, since the server tries to read the text `f(?)` as a number.
    TextBeforeGroupedInIsReadAsNumber,
    /// Each use of a recursive CTE from a subquery outside the WITH doubles the memory that the statement takes.
    RecursionInSubqueriesExhaustsMemory,
    /// A prepared UPDATE that joins or rereads its table crashes the server, if a subquery in its SET reads a recursive CTE.
    RecursionInAssignmentCrashes,

    /// The first run of a prepared statement rewrites its subqueries, and the second then fails or misses rows.
    SecondRunFails,
    /// A prepared statement keeps what it concluded from its first list, such as that it is empty.
    FirstListIsRemembered,

    /// A write's subquery sees rows that the write has changed, if it reads them through a subquery in FROM or a CTE, and the first row does not need it.
    LateSubquerySeesWrittenRows,
    /// A DELETE also removes the rows that its subquery locks in another table, once that subquery is merged into it.
    DeleteReachesLockedTable,
    /// A multi-table DELETE does not find its table if a subquery before it has a WITH.
    DeleteLosesTableAfterWith,
    /// An UPDATE or a DELETE on a view does not know the view's alias.
    ViewWriteIgnoresAlias,
}
