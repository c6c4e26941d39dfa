//! Apache Doris, from its manual.

use super::Reuse;
use super::template::{Template, atom, comparison};
use super::values::ABOVE_I64;
use super::{
    Correlation, Dialect, FullJoin, Lists, Locks, Rereads, Setting, Syntax, Upsert, Writes, mariadb,
};
use crate::plan::Func::{self, *};
use crate::types::{SqlValue, Type};

const LIKE: Template = comparison("{0=} LIKE {1=}");

pub(super) const SYNTAX: Syntax = Syntax {
    dialect: Dialect::Doris,
    name: "Doris",
    // LIMIT takes no placeholder, and a list is spelled out.
    reuse: Reuse::Never,
    lists: Lists::OneByOne,
    order_needs_limit: true,
    full_join: FullJoin::Any,
    recursion: false,
    locks: Locks::None,
    correlation: Correlation::PlainExists,
    row_subqueries: false,
    merges_safely: true,
    nested_right_joins: true,
    pads_merged_values: true,
    splits_row_equality: false,
    keys_in_having: true,
    unordered_windows: true,
    windows_beside_order: true,
    timestamps_follow_session: false,
    null_safe_lookups: true,
    pages_compounds: false,
    most_rows: 1 << 53,
    most_expanded_tables: None,
    booleans_are: super::Booleans::Native,
    function,
    bound_like: LIKE,
    type_name,
    typed_value: |ty, setting| match ty {
        _ if setting == Setting::Stored => None,
        Type::Decimal => Some("CAST({0} AS DECIMAL(38, {s}))"),
        Type::Date | Type::Timestamp | Type::TimestampUtc => Some("CAST({0} AS {t})"),
        _ => None,
    },
    refuses: |value| {
        if matches!(value, SqlValue::UInt(_)) {
            Some(ABOVE_I64)
        } else {
            (mariadb::SYNTAX.refuses)(value)
        }
    },
    writes: Some(Writes {
        upsert: Upsert::Missing,
        returning: [false; 3],
        needs_where: true,
        subqueries_need_join: false,
        leading_with: true,
        rereads: Rereads::Refused,
        // Its transactions have no savepoints, so an insert is one statement.
        chunk_values: usize::MAX,
        ..mariadb::WRITES
    }),
    tables: None,
    ..mariadb::SYNTAX
};

fn function(func: Func, argument: Type, result: Type) -> Option<Template> {
    Some(match func {
        Like => LIKE,
        ILike => comparison("LOWER({0}) LIKE LOWER({1})"),
        StringAgg | SortedStringAgg => atom("GROUP_CONCAT({0}, {1}{o})"),
        StringAggDistinct => atom("GROUP_CONCAT(DISTINCT {0}, {1} ORDER BY {0})"),
        Eq | Ne => return None,
        Div | Avg if argument == Type::Decimal => return None,
        Cast if result.is_text() && !argument.is_text() => return None,
        Widen | Exact => return None,
        _ => return mariadb::function(func, argument, result),
    })
}

fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Bool => "BOOLEAN",
        _ if ty.is_integer() => "BIGINT",
        Type::F32 => "FLOAT",
        Type::F64 => "DOUBLE",
        Type::Decimal => "DECIMAL(38, 9)",
        Type::Date => "DATE",
        Type::Timestamp | Type::TimestampUtc => "DATETIME(6)",
        _ => "STRING",
    }
}
