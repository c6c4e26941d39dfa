//! SQLite.

#[cfg(feature = "migrate")]
mod alter;
mod catalog;
mod ddl;
mod rules;
mod stored_forms;

use crate::dialect::values::ABOVE_I64;
use crate::dialect::{
    Booleans, Capabilities, Correlation, Definition, Lists, Locks, Rereads, Spelling,
    TransactionSql, Writes,
};
use crate::types::{SqlValue, Type};

pub(super) const DEFINITION: Definition = Definition {
    spelling: Spelling {
        // TRUE would name a column called `true`.
        booleans: ["0", "1"],
        lists: Lists::Json(|ty| {
            if ty.is_binary() {
                "SELECT UNHEX(value) FROM json_each({0})"
            } else {
                "SELECT value FROM json_each({0})"
            }
        }),
        // LIKE ignores case here, and GLOB does not.
        globs: true,
        index_hint: Some([" INDEXED BY ", ""]),
        ordered_join: Some("CROSS JOIN "),
        offset_needs_limit: true,
        elements: Some(|_| "json_each({0})"),
        returns_by_name: true,
        // Outside a transaction, a savepoint begins one.
        transaction: TransactionSql {
            undo: "ROLLBACK",
            ..TransactionSql::SAVEPOINT
        },
        tables: Some(&ddl::TABLES),
        ..Spelling::standard(type_name)
    },
    can: Capabilities {
        holds_any_type: true,
        lateral: false,
        series: false,
        locks: Locks::WholeDatabase,
        correlation: Correlation::NotInKeys,
        booleans: Booleans::NumbersByRange,
        ends_at_microseconds: false,
        refuses,
        // It takes a list that it cannot see for 25 values, and would scan a column that has few distinct ones.
        short_list: Some(8),
        max_params: 32_766,
        most_spelled_out: 16_000,
        // A pattern may have 50,000 bytes, and escaping can triple the text.
        longest_pattern: 16_000,
        writes: Some(Writes {
            rereads: Rereads::NeedFrom,
            // `ON CONFLICT FAIL` on a column, and `RAISE(FAIL)` in a trigger, keep the earlier rows.
            may_stop_half_way: true,
            default_in_values: false,
            binds_in_conflict: false,
            ..Writes::ALL
        }),
        ..Capabilities::ALL
    },
    rules: rules::RULES,
};

fn type_name(ty: Type) -> &'static str {
    match ty {
        _ if ty.is_integer() || ty == Type::Bool => "INTEGER",
        Type::F32 | Type::F64 => "REAL",
        Type::Decimal => "NUMERIC",
        Type::Bytes | Type::UuidBytes => "BLOB",
        _ => "TEXT",
    }
}

fn refuses(value: &SqlValue) -> Option<&'static str> {
    match value {
        SqlValue::UInt(_) => Some(ABOVE_I64),
        SqlValue::Float(value) if value.is_nan() => Some("NaN, which it would store as NULL"),
        #[cfg(feature = "rust_decimal")]
        SqlValue::Decimal(value) if stored_decimal(*value).is_none() => {
            Some("a decimal of more than 15 significant digits, unless it is a 64-bit integer")
        }
        _ => None,
    }
}

/// A decimal is stored as a number, so that it sorts and adds as one: an integer, or a float that reads back equal.
#[cfg(feature = "rust_decimal")]
pub(crate) fn stored_decimal(value: rust_decimal::Decimal) -> Option<SqlValue> {
    use rust_decimal::prelude::ToPrimitive;
    if let Some(whole) = value.to_i64().filter(|_| value.is_integer()) {
        return Some(SqlValue::Int(whole));
    }
    let float = value.to_string().parse().ok()?;
    (crate::types::decimal::from_float(float) == Some(value)).then_some(SqlValue::Float(float))
}
