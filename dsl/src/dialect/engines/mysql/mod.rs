//! MySQL 8 and 9.

mod json_numbers;
mod rules;

use super::mariadb;
use crate::dialect::{
    Booleans, Capabilities, Definition, FullJoin, Lists, Locks, Rereads, Spelling, Surroundings,
    Upsert, Variable, Writes,
};
use crate::plan::Settings;
use crate::plan::function;
use crate::schema::ddl::Tables;
use crate::types::Type;

pub(super) const DEFINITION: Definition = Definition {
    spelling: Spelling {
        variables: VARIABLES,
        lists: Lists::Json(list),
        further_rows: Some([" UNION ALL VALUES ROW(", "), ROW(", ")"]),
        typed_value,
        with_precedes_write: true,
        tables: Some(&Tables {
            catalog: &mariadb::catalog::MYSQL,
            #[cfg(feature = "migrate")]
            changes: &mariadb::alter::MYSQL_CHANGES,
            options: " DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_0900_bin",
            ..mariadb::ddl::TABLES
        }),
        ..mariadb::SPELLING
    },
    can: Capabilities {
        longest_sort_key: Some(500),
        indexes_order_by_null: false,
        aggregate_filters: false,
        median: false,
        series: false,
        values_in_from: false,
        enums_compare_as_text: true,
        full_join: FullJoin::Missing,
        step_sets_collation: false,
        nulls_clause: false,
        sorts_distinct_freely: false,
        locks: Locks::PerBlock,
        subqueries_in_rows: false,
        pages_in_membership: false,
        repeats_first_argument: |func| func == function::NULL_IF,
        booleans: Booleans::NumbersByComparison,
        binary_json: true,
        // Each use of a CTE takes a megabyte. Once the server's memory for temporary tables is used up, other sessions' CTEs fail.
        most_expanded_tables: Some(500),
        refuses: mariadb::refuses,
        writes: Some(Writes {
            upsert: Upsert::OnDuplicateKey,
            returning_on_insert: false,
            returning_on_update: false,
            returning_on_delete: false,
            assigns_in_turn: true,
            rereads: Rereads::NeedDerivedTable,
            subqueries_need_join: true,
            chunk_values: 6_000,
            ..Writes::ALL
        }),
        ..Capabilities::ALL
    },
    rules: rules::RULES,
};

/// Only a privileged account may raise `max_error_count`, so that is not among them.
const VARIABLES: &[Variable] = &[
    Variable::new(Settings::UTC, "time_zone", "'+00:00'"),
    // The planner would rather scan a small table, and so wait for rows that others hold.
    Variable::new(Settings::KEY_LOOKUPS, "max_seeks_for_key", "1"),
    Variable::new(
        Settings::LONG_JOINED_TEXT,
        "group_concat_max_len",
        "1073741824",
    ),
    Variable::new(Settings::LONG_SORT_KEYS, "max_sort_length", "16384"),
    // A whole row must fit, and may be as large as a packet. The server takes this memory only as it needs it.
    Variable::new(
        Settings::LONG_SORT_KEYS
            .union(Settings::LARGE_DOCUMENTS)
            .union(Settings::LONG_JOINED_TEXT),
        "sort_buffer_size",
        "67108864",
    ),
    Variable::new(
        Settings::LONG_RECURSION,
        "cte_max_recursion_depth",
        "4294967295",
    ),
    Variable::new(Settings::BUFFERED_ROWS, "sql_buffer_result", "ON"),
    Variable::new(Settings::ORDERED_TEMPORARY_TABLES, "big_tables", "ON"),
];

/// A bound document would be taken for a JSON string, and so equal no stored one.
fn typed_value(ty: Type, surroundings: Surroundings) -> Option<&'static str> {
    match ty {
        Type::Json | Type::Array(_) if surroundings != Surroundings::Stored => {
            Some("CAST({0} AS JSON)")
        }
        // It would take the placeholder for a DATETIME on today's date.
        Type::Time if surroundings != Surroundings::Stored => Some("CAST({0} AS TIME(6))"),
        // It would take a lone placeholder for text, and prepare the statement again when a number is bound to it.
        _ if surroundings == Surroundings::Alone && (ty.is_number() || ty == Type::Bool) => {
            mariadb::typed_value(ty, Surroundings::Unknown)
        }
        _ => mariadb::typed_value(ty, surroundings),
    }
}

fn list(ty: Type) -> &'static str {
    match ty {
        Type::Json | Type::Array(_) => {
            "SELECT CAST(JSON_UNQUOTE(v) AS JSON) FROM JSON_TABLE({0}, '$[*]' COLUMNS (v JSON PATH '$')) AS list"
        }
        _ => mariadb::list(ty),
    }
}
