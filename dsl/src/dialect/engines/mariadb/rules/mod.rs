//! MariaDB's rules. Those that MySQL needs too are visible to its folder.

pub(in crate::dialect::engines) mod functions;
pub(in crate::dialect::engines) mod null_safe_keys;
mod pushdown;
mod recursion;
pub(in crate::dialect::engines) mod selects;
pub(in crate::dialect::engines) mod session;
pub(in crate::dialect::engines) mod subqueries;
pub(in crate::dialect::engines) mod windows;
pub(in crate::dialect::engines) mod writes;

use crate::dialect::Rule;
use crate::dialect::rules::{self, loose_text, merging};

pub(super) const RULES: &[Rule] = &[
    session::SETTINGS,
    merging::COMPUTE_COLUMNS_ONCE,
    selects::KEEP_MISSING_SIDES_NULL,
    selects::GIVE_CLAUSES_A_FROM,
    selects::AGGREGATE_KEYS_IN_HAVING,
    selects::READ_SORTED_ELEMENTS,
    selects::SCAN_NULLS_IN_ORDER,
    pushdown::KEEP_HAVING_IN_PLACE,
    pushdown::KEEP_FILTERS_OFF_COMPUTED_KEYS,
    pushdown::KEEP_FILTERS_OUT_OF_GROUPED_IN,
    pushdown::KEEP_FILTERS_OFF_COLLATED_INDEXES,
    pushdown::NAME_NO_OUTPUT_AS_A_KEY,
    pushdown::COMPUTE_ALL_GROUPS,
    windows::SORT_OUTSIDE_WINDOWS,
    windows::TEST_WINDOWS_OUTSIDE,
    windows::KEEP_FRAMES_APART,
    subqueries::JOIN_MISREAD_OUTER_VALUES,
    subqueries::JOIN_CONSTANT_BEFORE_IN,
    subqueries::COMPARE_OUTER_BOOLEANS,
    subqueries::GROUP_BEFORE_IN,
    subqueries::CAST_NUMBERS_BEFORE_IN,
    subqueries::READ_GROUPED_IN_FROM_SUBQUERY,
    subqueries::SPLIT_ROW_EQUALITY,
    subqueries::KEEP_EXISTS,
    subqueries::CACHE_NO_SUBQUERY_OF_TEXT,
    functions::ALLOW_NESTED_AGGREGATES,
    functions::COLLECT_CTES_FROM_SUBQUERY,
    functions::SORT_JOINED_NULLS,
    functions::NULL_IF_AS_CASE,
    functions::SPELLINGS,
    functions::OWN_SPELLINGS,
    rules::SPELL_OUT_ROW_COMPARISONS,
    recursion::READ_FROM_A_CTE,
    recursion::READ_THROUGH_SUBQUERY_IN_SET,
    writes::READ_BEFORE_WRITING,
    writes::NAME_DELETED_TABLE_FIRST,
    writes::GIVE_TRIGGERS_A_NULL,
    loose_text::KEEP_FILTERS_AND_PATTERNS_ABOVE,
    null_safe_keys::HIDE_NULL_SAFE_KEYS,
    session::PREPARE_NESTED_QUERIES_AFRESH,
    session::SPELL_OUT_LISTS,
];
