//! MySQL's rules. It shares its ancestry with MariaDB, and some of its bugs.

mod documents;
mod set_operations;
mod subqueries;

use crate::dialect::engines::mariadb::rules as shared;
use crate::dialect::rules::{self, loose_text, merging};
use crate::dialect::{Rule, Version};

const V8_2: Version = Version(8, 2, 0);
const V9_6: Version = Version(9, 6, 0);

pub(super) const RULES: &[Rule] = &[
    shared::session::SETTINGS,
    merging::COMPUTE_COLUMNS_ONCE,
    shared::selects::KEEP_MISSING_SIDES_NULL,
    Rule {
        canaries: &["subquery_without_from_ignores_clauses"],
        ..shared::selects::GIVE_CLAUSES_A_FROM
    },
    // Here that is by design, so it has no canary.
    Rule {
        canaries: &[],
        ..shared::selects::AGGREGATE_KEYS_IN_HAVING
    },
    Rule {
        versions: V8_2..Version::LAST,
        ..set_operations::HASH_NO_OPERANDS
    },
    set_operations::MAKE_OPERANDS_NULLABLE,
    set_operations::READ_A_COPY,
    subqueries::JOIN_MISREAD_OUTER_VALUES,
    subqueries::COMPUTE_OUTER_KEYS_IN_FROM,
    subqueries::COMPUTE_WINDOWS_BEFORE_IN,
    subqueries::INDEX_NO_SUBQUERY_OF_IN,
    subqueries::NO_SEMIJOIN_IN_ON,
    subqueries::SORT_SHARED_CTES,
    subqueries::KEEP_SHARED_CTES_ON_DISK,
    subqueries::KEEP_LOCKING_SUBQUERY_OUT_OF_DELETE,
    shared::subqueries::SPLIT_ROW_EQUALITY,
    documents::JOIN_LATERAL_ELEMENTS,
    documents::COMPUTE_DOCUMENTS_FIRST,
    documents::KEEP_ELEMENTS_AFTER_THEIR_ROW,
    documents::LOCK_NO_ELEMENTS,
    Rule {
        versions: Version::FIRST..V9_6,
        ..documents::WRITE_EXACT_FLOATS
    },
    shared::functions::SORT_JOINED_NULLS,
    shared::functions::SPELLINGS,
    rules::SPELL_OUT_ROW_COMPARISONS,
    shared::writes::READ_BEFORE_WRITING,
    loose_text::KEEP_FILTERS_AND_PATTERNS_ABOVE,
    shared::null_safe_keys::HIDE_NULL_SAFE_KEYS,
    shared::session::PREPARE_NESTED_QUERIES_AFRESH,
];
