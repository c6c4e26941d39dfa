//! MariaDB. Nothing here depends on `sql_mode`'s quoting or escaping.

#[cfg(feature = "migrate")]
pub(super) mod alter;
pub(super) mod catalog;
pub(super) mod ddl;
pub(super) mod rules;
mod types;

use crate::dialect::{
    Booleans, Capabilities, Correlation, Definition, FullJoin, Lists, Locks, Spelling,
    Surroundings, TransactionSql, Upsert, Variable, Writes,
};
use crate::plan::Settings;
use crate::plan::function;
use crate::types::{SqlValue, Type};

pub(super) const DEFINITION: Definition = Definition {
    spelling: SPELLING,
    can: Capabilities {
        merges_ranges: true,
        longest_sort_key: Some(1000),
        aggregate_filters: false,
        median: false,
        series: false,
        values_in_from: false,
        enums_compare_as_text: true,
        pages_in_aggregates: true,
        full_join: FullJoin::Missing,
        lateral: false,
        shares_only_recursive_ctes: true,
        step_sets_collation: false,
        nulls_clause: false,
        locks: Locks::PerBlock,
        correlation: Correlation::NotInFrom,
        subqueries_in_rows: false,
        pages_in_membership: false,
        repeats_first_argument: |func| func == function::NULL_IF,
        booleans: Booleans::Numbers,
        refuses,
        copies_ctes: true,
        most_expanded_tables: Some(2000),
        writes: Some(Writes {
            upsert: Upsert::OnDuplicateKey,
            returning_on_update: false,
            assigns_in_turn: true,
            subqueries_need_join: true,
            chunk_values: 6_000,
            ..Writes::ALL
        }),
        ..Capabilities::ALL
    },
    rules: rules::RULES,
};

/// MySQL and Doris start from this too.
pub(super) const SPELLING: Spelling = Spelling {
    quote: b'`',
    variables: &[
        Variable::new(Settings::UTC, "time_zone", "'+00:00'"),
        // The planner would rather scan a small table, and so wait for rows that others hold.
        Variable::new(Settings::KEY_LOOKUPS, "max_seeks_for_key", "1"),
        Variable::new(Settings::KEY_LOOKUPS, "join_cache_level", "0"),
        Variable::new(
            Settings::LONG_JOINED_TEXT,
            "group_concat_max_len",
            "1073741824",
        ),
        Variable::new(Settings::LONG_SORT_KEYS, "max_sort_length", "16384"),
        Variable::new(Settings::LONG_SORT_KEYS, "sort_buffer_size", "8388608"),
        Variable::new(
            Settings::LONG_RECURSION,
            "max_recursive_iterations",
            "4294967295",
        ),
        Variable::new(Settings::BUFFERED_ROWS, "sql_buffer_result", "ON"),
        Variable::new(Settings::SHOWN_BY_WARNINGS, "max_error_count", "65535"),
    ],
    lists: Lists::Json(list),
    offset_needs_limit: true,
    numbers_columns_throughout: true,
    typed_value,
    elements: Some(elements),
    returns_by_name: true,
    joins_before_set: true,
    aliases_delete: false,
    // USE INDEX would still allow a scan of the table.
    index_hint: Some([" FORCE INDEX (", ")"]),
    ordered_join: Some("STRAIGHT_JOIN "),
    with_precedes_write: false,
    default_row: Some("() VALUES ()"),
    // We run writes under NO_AUTO_VALUE_ON_ZERO, where DEFAULT gives an AUTO_INCREMENT key the value 0.
    next_key: "NULL",
    // START TRANSACTION would release the caller's table locks, and a plain COMMIT obeys `completion_type`.
    transaction: TransactionSql {
        begin: "SET autocommit = 0",
        commit: "COMMIT AND NO CHAIN NO RELEASE; SET autocommit = 1",
        undo: "ROLLBACK AND NO CHAIN NO RELEASE; SET autocommit = 1",
    },
    tables: Some(&ddl::TABLES),
    ..Spelling::standard(types::type_name)
};

pub(super) fn refuses(value: &SqlValue) -> Option<&'static str> {
    matches!(value, SqlValue::Float(value) if !value.is_finite()).then_some("NaN or an infinity")
}

/// Decimals, times, bytes and JSON travel as text, in the connection's collation.
pub(super) fn typed_value(ty: Type, surroundings: Surroundings) -> Option<&'static str> {
    match (ty, surroundings) {
        (_, Surroundings::Stored) => None,
        (Type::Decimal, _) => Some("CAST({0} AS DECIMAL(65, {s}))"),
        (
            Type::Bytes
            | Type::UuidBytes
            | Type::Date
            | Type::Time
            | Type::Timestamp
            | Type::TimestampUtc,
            Surroundings::Combined | Surroundings::Alone | Surroundings::Unknown,
        ) => Some("CAST({0} AS {t})"),
        (Type::Json | Type::Array(_), Surroundings::Alone | Surroundings::Unknown) => {
            Some("CONVERT({0} USING utf8mb4) COLLATE utf8mb4_bin")
        }
        (_, Surroundings::Unknown) if ty.is_number() || ty == Type::Bool => {
            Some("CAST({0} AS {t})")
        }
        _ => None,
    }
}

pub(super) fn list(ty: Type) -> &'static str {
    macro_rules! unpack {
        ($value:literal, $column:literal) => {
            concat!(
                "SELECT ",
                $value,
                " FROM JSON_TABLE({0}, '$[*]' COLUMNS (v ",
                $column,
                " PATH '$')) AS list"
            )
        };
    }
    // Only so does an UPDATE index the values. It would read them all again for each row.
    macro_rules! indexed {
        ($column:literal) => {
            concat!(
                "SELECT v FROM (",
                unpack!("DISTINCT v", $column),
                ") AS list"
            )
        };
    }
    match ty {
        Type::U64 => indexed!("BIGINT UNSIGNED"),
        _ if ty.is_integer() || ty == Type::Bool => indexed!("BIGINT"),
        Type::F32 | Type::F64 => indexed!("DOUBLE"),
        Type::Decimal => indexed!("DECIMAL(65, 28)"),
        Type::Bytes | Type::UuidBytes => unpack!("UNHEX(v)", "LONGTEXT"),
        Type::Date => indexed!("DATE"),
        Type::Time => indexed!("TIME(6)"),
        Type::Timestamp | Type::TimestampUtc => indexed!("DATETIME(6)"),
        // Unlike a text column, this yields to the other side's collation, as a bound value does.
        _ => unpack!("JSON_UNQUOTE(v)", "JSON"),
    }
}

fn elements(ty: Type) -> &'static str {
    macro_rules! table {
        ($column:literal) => {
            concat!(
                "JSON_TABLE({0}, '$[*]' COLUMNS (`key` FOR ORDINALITY, `value` ",
                $column,
                " PATH '$'))"
            )
        };
    }
    match ty {
        Type::U64 => table!("BIGINT UNSIGNED"),
        _ if ty.is_integer() || ty == Type::Bool => table!("BIGINT"),
        Type::F32 | Type::F64 => table!("DOUBLE"),
        Type::Decimal => table!("DECIMAL(65, 28)"),
        Type::Date => table!("DATE"),
        Type::Time => table!("TIME(6)"),
        Type::Timestamp | Type::TimestampUtc => table!("DATETIME(6)"),
        _ => table!("LONGTEXT CHARACTER SET utf8mb4"),
    }
}
