//! MariaDB. Nothing here depends on `sql_mode`'s quoting or escaping.

use crate::dialect::{
    Booleans, Bug, Capabilities, Correlation, Engine, FullJoin, Lists, Locks, Spelling,
    Surroundings, TransactionSql, Upsert, Variable, Version, Writes,
};
use crate::dialect_name::Dialect;
use crate::plan::Settings;
use crate::schema::ddl::Tables;
use crate::schema::keys::Keys;
use crate::schema::{catalog, literal};
use crate::types::{SqlValue, Type};

pub(in crate::dialect) static ENGINE: Engine = Engine {
    dialect: Dialect::MariaDb,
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
        booleans: Booleans::Numbers,
        timestamps_follow_session: true,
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
    bugs: &[
        Bug::MergingRecomputesColumns,
        Bug::MergedValueSurvivesOuterJoin,
        Bug::NestedRightJoinIsWrong,
        Bug::FilterPushedIntoHavingByName,
        Bug::HavingPushdownCrashes,
        Bug::HavingLosesGroupKey,
        Bug::FilterPushedPastLooseText,
        Bug::PatternPushedPastLooseText,
        Bug::FilterCopiedIntoGroupedIn,
        Bug::FilterPushedTwiceLosesColumn,
        Bug::PushedEqualityDropsGroups,
        Bug::NestedAggregateSeemsUngrouped,
        Bug::AggregateOverGroupedCteFails,
        Bug::WindowBesideOrderCrashes,
        Bug::WindowInNestedConditionIsWrong,
        Bug::FrameLeaksFromSubquery,
        Bug::CorrelatedWindowIsWrong,
        Bug::OuterValueInAggregateIsWrong,
        Bug::OuterJoinConditionIsRemembered,
        Bug::NegatedOuterColumnIsWrong,
        Bug::CorrelatedInTakenForConstant,
        Bug::AggregateBeforeInIsStale,
        Bug::NegativeValueBeforeInIsMissed,
        Bug::GroupedInMissesNullDate,
        Bug::SortedElementsAreNotRead,
        Bug::CorrelatedExceptFails,
        Bug::CorrelatedIntersectFails,
        Bug::RowEqualityIsWrong,
        Bug::SubqueryWithoutFromIgnoresClauses,
        Bug::ExistsBecomesInvalidIn,
        Bug::SubqueryCacheIgnoresCase,
        Bug::NullSafeLookupDropsEquality,
        Bug::SplitGroupsMissNull,
        Bug::IndexPushdownMixesCollations,
        Bug::TemporaryTableCutsFloatText,
        Bug::NullIfOfNullBecomesBytes,
        Bug::NullIfRemembersFirstGroup,
        Bug::NullIfReturnsEqualText,
        Bug::RemainderIsNegativeZero,
        Bug::JoinedTextSortsNullAsZero,
        Bug::NullLookupIgnoresOrder,
        Bug::TextBeforeGroupedInIsReadAsNumber,
        Bug::RecursionInSubqueriesExhaustsMemory,
        Bug::RecursionInAssignmentCrashes,
        Bug::SecondRunFails,
        Bug::FirstListIsRemembered,
        Bug::LateSubquerySeesWrittenRows,
        Bug::DeleteLosesTableAfterWith,
    ],
    bug_versions: &[],
    versions: Version::ALL,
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
    tables: Some(TABLES),
    ..Spelling::standard(type_name)
};

pub(super) const TABLES: Tables = Tables {
    catalog: &catalog::mysql::MARIADB,
    column_type,
    literal: literal::for_mysql,
    keys: Keys::MySql,
    ddl_rolls_back: false,
    generated,
    options: " DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_nopad_bin",
    inline_references: false,
    computed_not_null: false,
    system_columns: &[],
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

fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::U64 => "UNSIGNED",
        _ if ty.is_integer() || ty == Type::Bool => "SIGNED",
        Type::F32 => "FLOAT",
        Type::F64 => "DOUBLE",
        Type::Decimal => "DECIMAL(65, 28)",
        Type::Bytes => "BINARY",
        Type::UuidBytes => "BINARY(16)",
        Type::Date => "DATE",
        Type::Time => "TIME(6)",
        Type::Timestamp | Type::TimestampUtc => "DATETIME(6)",
        _ => "CHAR",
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

/// An index needs a bounded length.
fn column_type(ty: Type, is_key: bool) -> &'static str {
    match ty {
        Type::Bool => "BOOLEAN",
        Type::I8 => "TINYINT",
        Type::I16 => "SMALLINT",
        Type::I32 => "INT",
        Type::I64 => "BIGINT",
        Type::U8 => "TINYINT UNSIGNED",
        Type::U16 => "SMALLINT UNSIGNED",
        Type::U32 => "INT UNSIGNED",
        Type::U64 => "BIGINT UNSIGNED",
        Type::Text if !is_key => "LONGTEXT",
        Type::Text => "VARCHAR(255)",
        Type::Defined(definition) if definition.labels.is_none() && !is_key => "LONGTEXT",
        Type::Defined(_) => "VARCHAR(255)",
        Type::Bytes if !is_key => "LONGBLOB",
        Type::Bytes => "VARBINARY(255)",
        Type::Uuid => "CHAR(36)",
        Type::Json | Type::Array(_) => "JSON",
        other => type_name(other),
    }
}

fn generated(ty: Type, is_whole_key: bool) -> Option<&'static str> {
    match ty {
        _ if ty.is_integer() && is_whole_key => Some(" AUTO_INCREMENT"),
        Type::Timestamp | Type::TimestampUtc => Some(" DEFAULT (UTC_TIMESTAMP(6))"),
        // `UUID()` is of version 1, where one value tells the next.
        Type::Uuid => Some(
            " DEFAULT (LOWER(CONCAT(HEX(RANDOM_BYTES(4)), '-', HEX(RANDOM_BYTES(2)), '-4', SUBSTR(HEX(RANDOM_BYTES(2)), 2), '-8', SUBSTR(HEX(RANDOM_BYTES(2)), 2), '-', HEX(RANDOM_BYTES(6)))))",
        ),
        Type::UuidBytes => Some(
            " DEFAULT (UNHEX(CONCAT(HEX(RANDOM_BYTES(6)), '4', SUBSTR(HEX(RANDOM_BYTES(2)), 2), '8', SUBSTR(HEX(RANDOM_BYTES(8)), 2))))",
        ),
        _ => None,
    }
}
