//! MariaDB. Nothing here depends on `sql_mode`'s quoting or escaping.

use super::Reuse;
use super::syntax::Tables;
use super::template::{Template, atom, comparison, not, product};
use super::{Booleans, Shadowing, TransactionSql};
use super::{
    Correlation, Dialect, FullJoin, Lists, Locks, Rereads, Setting, Syntax, Upsert, Writes,
    postgres,
};
use crate::plan::Func::{self, *};
use crate::types::{ColumnDef, SqlValue, Type};

pub(super) const WRITES: Writes = Writes {
    upsert: Upsert::OnDuplicateKey,
    returning: [true, false, true],
    returns_by_name: true,
    aliases_update: true,
    aliases_delete: false,
    // START TRANSACTION would release the caller's table locks, and a plain COMMIT obeys `completion_type`.
    transaction: TransactionSql {
        begin: "SET autocommit = 0",
        commit: "COMMIT AND NO CHAIN NO RELEASE; SET autocommit = 1",
        undo: "ROLLBACK AND NO CHAIN NO RELEASE; SET autocommit = 1",
    },
    may_stop_half_way: false,
    subqueries_need_join: true,
    overriding: "",
    needs_where: false,
    leading_with: false,
    assigns_in_turn: true,
    rereads: Rereads::SeeOldRows,
    default_row: "() VALUES ()",
    array_inserts: false,
    chunk_values: 6_000,
};

pub(super) const TABLES: Tables = Tables {
    column_type,
    generated,
    options: " DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_nopad_bin",
    inline_references: false,
    computed_not_null: false,
    system_columns: &[],
};

const LIKE: Template = comparison("{0=} LIKE {1!} ESCAPE CHAR(92 USING ascii)");

pub(super) const SYNTAX: Syntax = Syntax {
    dialect: Dialect::MariaDb,
    name: "MariaDB",
    quote: b'`',
    numbers_placeholders: false,
    lists: Lists::Json(list),
    nulls_clause: false,
    offset_needs_limit: true,
    full_join: FullJoin::Missing,
    lateral: false,
    correlation: Correlation::NotInFrom,
    reuse: Reuse::WithoutLists,
    locks: Locks::PerBlock,
    merges_safely: false,
    shadowing: Shadowing::NotOfGroupKeys,
    nested_right_joins: false,
    pads_merged_values: false,
    splits_row_equality: true,
    steps_collate: false,
    clauses_without_from: false,
    pages_in_membership: false,
    subqueries_in_rows: false,
    keys_in_having: false,
    unordered_windows: false,
    windows_beside_order: false,
    timestamps_follow_session: true,
    most_expanded_tables: Some(2000),
    null_safe_lookups: false,
    booleans_are: Booleans::AnyNumber,
    opaque_columns: &[],
    indexes_null_safe_equality: true,
    function,
    bound_like: LIKE,
    type_name,
    native_enums: false,
    json_suffix: "",
    typed_value,
    refuses: |value| {
        matches!(value, SqlValue::Float(value) if !value.is_finite())
            .then_some("NaN or an infinity")
    },
    writes: Some(WRITES),
    tables: Some(TABLES),
    ..postgres::SYNTAX
};

pub(super) fn function(func: Func, argument: Type, result: Type) -> Option<Template> {
    Some(match func {
        // A boolean column is a TINYINT, in which any value but 0 is true.
        Eq if argument == Type::Bool => atom("(NOT {0!} XOR {1!})"),
        Ne if argument == Type::Bool => atom("({0!} XOR {1!})"),
        // Under HIGH_NOT_PRECEDENCE, `NOT a = b` means `(NOT a) = b`.
        Not => not("NOT {0!}"),
        IsDistinct => not("NOT ({0=} <=> {1=})"),
        IsNotDistinct => comparison("{0=} <=> {1=}"),
        Div if argument.is_integer() => product("{0*} DIV {1-}"),
        // A quotient gains only four digits, so the dividend is given more.
        Div if argument == Type::Decimal => product("{0*} * 1.000000000000 / {1-}"),
        Avg if argument == Type::Decimal => atom("AVG({0*} * 1.000000000000){w}"),
        Like => LIKE,
        ILike => comparison("LOWER({0}) LIKE LOWER({1}) ESCAPE CHAR(92 USING ascii)"),
        Contains => comparison("LOCATE({1}, {0}) > 0"),
        StartsWith => comparison("LOCATE({1}, {0}) = 1"),
        Concat => atom("CONCAT({0}, {1})"),
        StartOfMonth => atom("DATE_SUB({0}, INTERVAL (DAYOFMONTH({0}) - 1) DAY)"),
        AddSeconds => atom("DATE_ADD({0}, INTERVAL {1!} SECOND)"),
        AddDays => atom("DATE_ADD({0}, INTERVAL {1!} DAY)"),
        AddMonths => atom("DATE_ADD({0}, INTERVAL {1!} MONTH)"),
        DaysSince => atom("DATEDIFF({0}, {1})"),
        SecondsSince => atom("TIMESTAMPDIFF(SECOND, {1}, {0})"),
        Cast if argument == Type::Bool && result.is_integer() => comparison("{0=} <> 0"),
        Cast if result.is_integer() && argument.is_number() && !argument.is_integer() => {
            atom("CAST(TRUNCATE({0}, 0) AS {t})")
        }
        // A temporary table would keep only 22 characters.
        Cast if argument.is_float() && result.is_text() => {
            atom("IF(TRUE, CONCAT({0}), REPEAT(' ', 40))")
        }
        // A cast would force the connection's collation, in place of a column's or against it.
        Cast if result.is_text() && !matches!(argument, Type::Bool | Type::Bytes) => {
            atom("CONCAT({0})")
        }
        Cast if result == Type::Uuid => atom("LOWER({0})"),
        Widen if argument.is_integer() => atom("IF(TRUE, {0}, 9223372036854775807)"),
        Widen if argument == Type::Bytes => atom("IF(TRUE, {0}, REPEAT(X'00', 16000000))"),
        Widen if argument.is_unbounded() => atom("IF(TRUE, {0}, REPEAT(' ', 4000000))"),
        Widen if argument == Type::Uuid => atom("IF(TRUE, {0}, REPEAT('0', 36))"),
        Widen if argument.is_number() || argument.is_timestamp() => atom("CAST({0} AS {t})"),
        Exact if matches!(argument, Type::Text | Type::Bool) => atom("CAST({0} AS BINARY)"),
        // SEPARATOR cannot be bound, so each value is given the separator as a prefix, and the first is cut off.
        StringAgg | SortedStringAgg => {
            atom("SUBSTR(GROUP_CONCAT({1}, {0}{o} SEPARATOR ''), CHAR_LENGTH({1}) + 1)")
        }
        StringAggDistinct => atom(
            "SUBSTR(GROUP_CONCAT(DISTINCT CONCAT({1}, {0}) ORDER BY {0} SEPARATOR ''), CHAR_LENGTH({1}) + 1)",
        ),
        _ => return None,
    })
}

/// Decimals, times, bytes and JSON travel as text, in the connection's collation.
fn typed_value(ty: Type, setting: Setting) -> Option<&'static str> {
    match (ty, setting) {
        (_, Setting::Stored) => None,
        (Type::Decimal, _) => Some("CAST({0} AS DECIMAL(65, {s}))"),
        (
            Type::Bytes | Type::Date | Type::Time | Type::Timestamp | Type::TimestampUtc,
            Setting::Combined | Setting::Alone | Setting::Unknown,
        ) => Some("CAST({0} AS {t})"),
        (Type::Json, Setting::Alone | Setting::Unknown) => {
            Some("CONVERT({0} USING utf8mb4) COLLATE utf8mb4_bin")
        }
        (_, Setting::Unknown) if ty.is_number() || ty == Type::Bool => Some("CAST({0} AS {t})"),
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
    match ty {
        Type::U64 => unpack!("v", "BIGINT UNSIGNED"),
        _ if ty.is_integer() || ty == Type::Bool => unpack!("v", "BIGINT"),
        Type::F32 | Type::F64 => unpack!("v", "DOUBLE"),
        Type::Decimal => unpack!("v", "DECIMAL(65, 28)"),
        Type::Bytes => unpack!("UNHEX(v)", "LONGTEXT"),
        Type::Date => unpack!("v", "DATE"),
        Type::Time => unpack!("v", "TIME(6)"),
        Type::Timestamp | Type::TimestampUtc => unpack!("v", "DATETIME(6)"),
        // Unlike a text column, this yields to the other side's collation, as a bound value does.
        _ => unpack!("JSON_UNQUOTE(v)", "JSON"),
    }
}

fn column_type(column: &ColumnDef) -> &'static str {
    // An index needs a bounded length.
    let is_key = column.primary_key || column.unique;
    match column.ty {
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
        Type::Text | Type::Enum(_) => "VARCHAR(255)",
        Type::Bytes if !is_key => "LONGBLOB",
        Type::Bytes => "VARBINARY(255)",
        Type::Uuid => "CHAR(36)",
        Type::Json => "JSON",
        other => type_name(other),
    }
}

fn generated(ty: Type, is_whole_key: bool) -> Option<&'static str> {
    match ty {
        _ if ty.is_integer() && is_whole_key => Some(" AUTO_INCREMENT"),
        Type::Timestamp | Type::TimestampUtc => Some(" DEFAULT (UTC_TIMESTAMP(6))"),
        Type::Uuid => Some(" DEFAULT (UUID())"),
        _ => None,
    }
}
