//! PostgreSQL.

use super::syntax::Tables;
use super::template::{Template, atom, comparison, sum};
use super::values::ABOVE_I64;
use super::{Booleans, Shadowing, TransactionSql};
use super::{
    Correlation, Dialect, FullJoin, Lists, Locks, Rereads, Reuse, Setting, Syntax, Upsert, Writes,
};
use crate::plan::Func::{self, *};
use crate::types::{SqlValue, Type};

pub(super) const WRITES: Writes = Writes {
    upsert: Upsert::OnConflict,
    returning: [true; 3],
    returns_by_name: false,
    aliases_update: true,
    aliases_delete: true,
    transaction: TransactionSql {
        begin: "BEGIN",
        commit: "COMMIT",
        undo: "ROLLBACK",
    },
    may_stop_half_way: false,
    subqueries_need_join: false,
    overriding: " OVERRIDING SYSTEM VALUE",
    needs_where: false,
    leading_with: true,
    assigns_in_turn: false,
    rereads: Rereads::SeeOldRows,
    default_row: "DEFAULT VALUES",
    array_inserts: true,
    chunk_values: 1_000,
};

pub(super) const SYNTAX: Syntax = Syntax {
    dialect: Dialect::Postgres,
    name: "PostgreSQL",
    quote: b'"',
    numbers_placeholders: true,
    max_params: 65_535,
    reuse: Reuse::Always,
    booleans: ["FALSE", "TRUE"],
    lists: Lists::Array,
    nulls_clause: true,
    offset_needs_limit: false,
    order_needs_limit: false,
    full_join: FullJoin::OnEquality,
    lateral: true,
    recursion: true,
    steps_collate: true,
    locks: Locks::IntoSubqueries,
    correlation: Correlation::Anywhere,
    tests_anywhere: true,
    row_subqueries: true,
    subqueries_in_rows: true,
    keys_in_having: true,
    unordered_windows: true,
    merges_safely: true,
    shadowing: Shadowing::Allowed,
    expressions_in_windows: true,
    nested_right_joins: true,
    pads_merged_values: true,
    splits_row_equality: false,
    clauses_without_from: true,
    windows_beside_order: true,
    null_safe_lookups: true,
    sorts_distinct_freely: true,
    pages_compounds: true,
    most_rows: i64::MAX,
    most_expanded_tables: None,
    sorts_by_string_agg: true,
    decimals_are_floats: false,
    indexes_null_safe_equality: false,
    booleans_are: Booleans::Native,
    longest_pattern: usize::MAX,
    utc_hint: "",
    timestamps_follow_session: false,
    opaque_columns: &["xmin", "xmax", "cmin", "cmax"],
    pages_in_membership: true,
    function,
    bound_like: comparison("{0=} LIKE {1c}"),
    globs: false,
    type_name,
    native_enums: true,
    json_suffix: "::JSONB",
    typed_value: |_, setting| {
        matches!(setting, Setting::Alone | Setting::Unknown).then_some("{0}::{t}")
    },
    refuses,
    microseconds: true,
    writes: Some(WRITES),
    tables: Some(Tables {
        column_type: |column| type_name(column.ty),
        generated,
        options: "",
        inline_references: true,
        computed_not_null: true,
        system_columns: &["ctid", "tableoid", "xmin", "xmax", "cmin", "cmax"],
    }),
};

fn function(func: Func, argument: Type, result: Type) -> Option<Template> {
    // An instant's fields and months would otherwise follow the session's time zone.
    let utc = argument == Type::TimestampUtc;
    Some(match func {
        // A direct cast to NUMERIC keeps only 6 or 15 digits.
        Rem if argument.is_float() => {
            atom("MOD({0!}::FLOAT8::TEXT::NUMERIC, {1!}::FLOAT8::TEXT::NUMERIC)::{t}")
        }
        RoundTo if argument.is_float() => atom("ROUND({0!}::FLOAT8::TEXT::NUMERIC, {1})::{t}"),
        Substring => atom("SUBSTR({0}, {1c}::INTEGER, {2c}::INTEGER)"),
        Year if utc => atom("EXTRACT(YEAR FROM {0!} AT TIME ZONE 'UTC')::INTEGER"),
        Month if utc => atom("EXTRACT(MONTH FROM {0!} AT TIME ZONE 'UTC')::INTEGER"),
        Day if utc => atom("EXTRACT(DAY FROM {0!} AT TIME ZONE 'UTC')::INTEGER"),
        Hour if utc => atom("EXTRACT(HOUR FROM {0!} AT TIME ZONE 'UTC')::INTEGER"),
        Minute if utc => atom("EXTRACT(MINUTE FROM {0!} AT TIME ZONE 'UTC')::INTEGER"),
        Year => atom("EXTRACT(YEAR FROM {0})::INTEGER"),
        Month => atom("EXTRACT(MONTH FROM {0})::INTEGER"),
        Day => atom("EXTRACT(DAY FROM {0})::INTEGER"),
        Hour => atom("EXTRACT(HOUR FROM {0})::INTEGER"),
        Minute => atom("EXTRACT(MINUTE FROM {0})::INTEGER"),
        StartOfMonth => atom("DATE_TRUNC('month', {0!}::TIMESTAMP)::DATE"),
        AddSeconds => sum("{0=} + {1-} * INTERVAL '1 second'"),
        AddDays if argument == Type::Date => sum("{0=} + {1c}::INTEGER"),
        AddDays => sum("{0=} + {1-} * INTERVAL '24 hours'"),
        AddMonths if argument == Type::Date => atom("({0=} + {1-} * INTERVAL '1 month')::DATE"),
        AddMonths if utc => {
            atom("(({0!} AT TIME ZONE 'UTC' + {1-} * INTERVAL '1 month') AT TIME ZONE 'UTC')")
        }
        AddMonths => sum("{0=} + {1-} * INTERVAL '1 month'"),
        DaysSince => sum("{0=} - {1*}"),
        SecondsSince => atom("TRUNC(EXTRACT(EPOCH FROM {0=} - {1*}))::BIGINT"),
        Cast => return cast(argument, result),
        Exact if matches!(argument, Type::Text | Type::Decimal) => {
            atom("CONVERT_TO({0!}::TEXT, 'UTF8')")
        }
        Widen if !matches!(argument, Type::Enum(_)) => atom("{0c}::{t}"),
        // The sum of big integers is a NUMERIC, whose division does not truncate.
        Sum if argument.is_integer() => atom("SUM({0}){w}::BIGINT"),
        Min if argument == Type::Bool => atom("BOOL_AND({0}){w}"),
        Max if argument == Type::Bool => atom("BOOL_OR({0}){w}"),
        Min if argument == Type::Uuid => atom("MIN({0!}::TEXT COLLATE \"C\"){w}::UUID"),
        Max if argument == Type::Uuid => atom("MAX({0!}::TEXT COLLATE \"C\"){w}::UUID"),
        Min if argument == Type::Bytes => {
            atom("DECODE(MIN(ENCODE({0}, 'hex') COLLATE \"C\"){w}, 'hex')")
        }
        Max if argument == Type::Bytes => {
            atom("DECODE(MAX(ENCODE({0}, 'hex') COLLATE \"C\"){w}, 'hex')")
        }
        _ => return None,
    })
}

fn cast(from: Type, to: Type) -> Option<Template> {
    Some(atom(match (from, to) {
        (Type::Bool, _) if to.is_integer() => "{0!}::INTEGER",
        _ if to.is_integer() && from.is_number() && !from.is_integer() => "CAST(TRUNC({0}) AS {t})",
        // A cast would follow the session's `DateStyle`.
        (Type::Date, Type::Text) => "TO_CHAR({0!}::TIMESTAMP, 'YYYY-MM-DD')",
        (Type::F32, Type::Decimal) => "{0!}::FLOAT8::NUMERIC",
        (Type::TimestampUtc, Type::Date) => "CAST({0!} AT TIME ZONE 'UTC' AS DATE)",
        (Type::Date, Type::TimestampUtc) => "({0!}::TIMESTAMP AT TIME ZONE 'UTC')",
        _ if from.is_timestamp() && to.is_timestamp() => "({0!} AT TIME ZONE 'UTC')",
        _ => return None,
    }))
}

fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Bool => "BOOLEAN",
        Type::I8 | Type::U8 | Type::I16 => "SMALLINT",
        Type::U16 | Type::I32 => "INTEGER",
        Type::U32 | Type::I64 | Type::U64 => "BIGINT",
        Type::F32 => "REAL",
        Type::F64 => "DOUBLE PRECISION",
        Type::Decimal => "NUMERIC",
        Type::Text | Type::Enum(_) => "TEXT",
        Type::Bytes => "BYTEA",
        Type::Date => "DATE",
        Type::Time => "TIME",
        Type::Timestamp => "TIMESTAMP",
        Type::TimestampUtc => "TIMESTAMPTZ",
        Type::Uuid => "UUID",
        Type::Json => "JSONB",
    }
}

fn generated(ty: Type, _: bool) -> Option<&'static str> {
    match ty {
        _ if ty.is_integer() => Some(" GENERATED BY DEFAULT AS IDENTITY"),
        Type::Timestamp => Some(" DEFAULT (NOW() AT TIME ZONE 'UTC')"),
        Type::TimestampUtc => Some(" DEFAULT NOW()"),
        Type::Uuid => Some(" DEFAULT GEN_RANDOM_UUID()"),
        _ => None,
    }
}

fn refuses(value: &SqlValue) -> Option<&'static str> {
    match value {
        SqlValue::UInt(_) => Some(ABOVE_I64),
        SqlValue::Text(text) if text.contains('\0') => Some("text with a NUL character"),
        #[cfg(feature = "serde_json")]
        SqlValue::Json(json) if json.split("\\\\").any(|part| part.contains("\\u0000")) => {
            Some("JSON with a NUL character")
        }
        _ => None,
    }
}
