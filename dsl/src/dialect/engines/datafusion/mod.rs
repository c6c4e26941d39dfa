//! Apache DataFusion. Instants are timestamps in UTC; UUIDs, enums, JSON and arrays are text.

mod rules;

use crate::dialect::values::ABOVE_I64;
use crate::dialect::{Capabilities, Correlation, Definition, Locks, Spelling};
use crate::plan::function;
use crate::types::{SqlValue, Type};

pub(super) const DEFINITION: Definition = Definition {
    spelling: Spelling {
        numbers_placeholders: true,
        offset_needs_limit: true,
        numbers_columns_throughout: true,
        // A statement is planned before its values are known.
        typed_value: |ty, _| {
            Some(if ty == Type::Decimal {
                "CAST({0} AS DECIMAL(38, {s}))"
            } else {
                "CAST({0} AS {t})"
            })
        },
        ..Spelling::standard(type_name)
    },
    can: Capabilities {
        merges_ranges: true,
        nulls_sort_lowest: false,
        lateral: false,
        aggregate_filters: false,
        named_windows: false,
        series: false,
        values_in_from: false,
        locks: Locks::None,
        correlation: Correlation::PlainExists,
        row_subqueries: false,
        repeats_first_argument: |func| func == function::BETWEEN || func == function::COALESCE,
        uuids_as_bytes: false,
        refuses: |value| matches!(value, SqlValue::UInt(_)).then_some(ABOVE_I64),
        // A list is spelled out, and a decimal is cast to its own scale.
        binds_any_value: false,
        max_params: 200_000,
        copies_ctes: true,
        most_expanded_tables: Some(2000),
        writes: None,
        ..Capabilities::ALL
    },
    rules: rules::RULES,
};

fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Bool => "BOOLEAN",
        Type::U32 | Type::I64 | Type::U64 => "BIGINT",
        _ if ty.is_integer() => "INT",
        Type::F32 => "REAL",
        Type::F64 => "DOUBLE",
        Type::Decimal => "DECIMAL(38, 12)",
        Type::Bytes => "BYTEA",
        Type::Date => "DATE",
        Type::Time => "TIME",
        Type::Timestamp | Type::TimestampUtc => "TIMESTAMP(6)",
        _ => "VARCHAR",
    }
}
