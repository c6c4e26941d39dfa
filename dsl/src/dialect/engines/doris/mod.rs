//! Apache Doris 3 and 4, from its manual and its source. It has not been run.

mod rules;

use super::mariadb;
use crate::dialect::values::ABOVE_I64;
use crate::dialect::{
    Capabilities, Correlation, Definition, Lists, Locks, Rereads, Spelling, Surroundings, Upsert,
    Writes,
};
use crate::plan::function;
use crate::types::{SqlValue, Type};

pub(super) const DEFINITION: Definition = Definition {
    spelling: Spelling {
        index_hint: None,
        ordered_join: None,
        lists: Lists::OneByOne,
        elements: None,
        variables: &[],
        default_row: None,
        next_key: "DEFAULT",
        type_name,
        typed_value,
        with_precedes_write: true,
        tables: None,
        ..mariadb::SPELLING
    },
    can: Capabilities {
        lateral: false,
        recursion: false,
        aggregate_filters: false,
        median: false,
        named_windows: false,
        frames_of_peers: false,
        series: false,
        values_in_from: false,
        nulls_clause: false,
        locks: Locks::None,
        correlation: Correlation::PlainExists,
        row_subqueries: false,
        subqueries_in_rows: false,
        pages_in_membership: false,
        repeats_first_argument: |func| func == function::NULL_IF,
        refuses: |value| match value {
            SqlValue::UInt(_) => Some(ABOVE_I64),
            // The driver binds bytes as a string, which Doris decodes as UTF-8.
            SqlValue::Bytes(bytes) if str::from_utf8(bytes).is_err() => {
                Some("binary data that is not UTF-8")
            }
            _ => mariadb::refuses(value),
        },
        // LIMIT takes no placeholder, and a list is spelled out.
        binds_any_value: false,
        writes: Some(Writes {
            upsert: Upsert::Missing,
            returning_on_insert: false,
            returning_on_update: false,
            returning_on_delete: false,
            counts_deleted_rows: false,
            assigns_in_turn: true,
            rereads: Rereads::Refused,
            joins: false,
            // Its transactions have no savepoints, so an insert is one statement.
            chunk_values: usize::MAX,
            ..Writes::ALL
        }),
        ..Capabilities::ALL
    },
    rules: rules::RULES,
};

fn typed_value(ty: Type, surroundings: Surroundings) -> Option<&'static str> {
    match ty {
        _ if surroundings == Surroundings::Stored => None,
        Type::Decimal => Some("CAST({0} AS DECIMAL(38, {s}))"),
        Type::Date | Type::Timestamp | Type::TimestampUtc => Some("CAST({0} AS {t})"),
        _ => None,
    }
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
