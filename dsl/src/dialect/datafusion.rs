//! Apache DataFusion. Instants are timestamps in UTC; UUIDs, enums and JSON are text.

use super::Shadowing;
use super::template::{Template, atom, comparison, product, sum};
use super::values::ABOVE_I64;
use super::{Correlation, Dialect, FullJoin, Lists, Locks, Reuse, Syntax, postgres};
use crate::plan::Func::{self, *};
use crate::types::{SqlValue, Type};

pub(super) const SYNTAX: Syntax = Syntax {
    dialect: Dialect::DataFusion,
    name: "DataFusion",
    max_params: 200_000,
    // A list is spelled out, and a decimal is cast to its own scale.
    reuse: Reuse::Never,
    lists: Lists::OneByOne,
    offset_needs_limit: true,
    full_join: FullJoin::Any,
    lateral: false,
    locks: Locks::None,
    shadowing: Shadowing::Never,
    expressions_in_windows: false,
    correlation: Correlation::PlainExists,
    tests_anywhere: false,
    row_subqueries: false,
    function,
    bound_like: comparison("{0=} LIKE {1=}"),
    type_name,
    native_enums: false,
    json_suffix: "",
    // A statement is planned before its values are known.
    typed_value: |ty, _| {
        Some(if ty == Type::Decimal {
            "CAST({0} AS DECIMAL(38, {s}))"
        } else {
            "CAST({0} AS {t})"
        })
    },
    refuses: |value| matches!(value, SqlValue::UInt(_)).then_some(ABOVE_I64),
    opaque_columns: &[],
    indexes_null_safe_equality: true,
    most_rows: 1 << 53,
    most_expanded_tables: Some(2000),
    sorts_by_string_agg: false,
    writes: None,
    tables: None,
    ..postgres::SYNTAX
};

fn function(func: Func, argument: Type, result: Type) -> Option<Template> {
    Some(match func {
        // Its parser lets these swallow a following AND.
        IsDistinct => atom("({0=} IS DISTINCT FROM {1!})"),
        IsNotDistinct => atom("({0=} IS NOT DISTINCT FROM {1!})"),
        // When it reorders joins, it forgets that a key lets NULL match NULL. Two plain keys say the same.
        NullSafeKey => {
            macro_rules! with_stand_in {
                ($value:literal) => {
                    atom(concat!(
                        "(COALESCE({0}, ",
                        $value,
                        ") = COALESCE({1}, ",
                        $value,
                        ") AND ({0=} IS NULL) = ({1=} IS NULL))"
                    ))
                };
            }
            match argument {
                Type::Bool => with_stand_in!("FALSE"),
                Type::Bytes => with_stand_in!("X''"),
                Type::Date => with_stand_in!("DATE '2000-01-01'"),
                Type::Time => with_stand_in!("TIME '00:00:00'"),
                Type::Timestamp | Type::TimestampUtc => with_stand_in!("CAST(0 AS TIMESTAMP(6))"),
                _ if argument.is_number() => with_stand_in!("0"),
                _ => with_stand_in!("''"),
            }
        }
        // A quotient gains only four digits, so the dividend is given more.
        Div if argument == Type::Decimal => product("CAST({0} AS {t}) / {1-}"),
        Avg if argument == Type::Decimal => atom("AVG(CAST({0} AS {t})){w}"),
        ILike => comparison("{0=} ILIKE {1=}"),
        EndsWith => atom("ENDS_WITH({0}, {1})"),
        Replace => atom(
            "CASE WHEN {1=} = '' AND {2=} IS NOT NULL THEN {0} ELSE REPLACE({0}, {1}, {2}) END",
        ),
        Year => atom("DATE_PART('year', {0})"),
        Month => atom("DATE_PART('month', {0})"),
        Day => atom("DATE_PART('day', {0})"),
        Hour => atom("DATE_PART('hour', {0})"),
        Minute => atom("DATE_PART('minute', {0})"),
        StartOfMonth => atom("CAST(CAST({0} AS INT) - DATE_PART('day', {0}) + 1 AS DATE)"),
        AddDays if argument == Type::Date => {
            atom("CAST(CAST({0} AS INT) + CAST({1} AS INT) AS DATE)")
        }
        AddDays => atom("CAST(CAST({0} AS BIGINT) + CAST({1} AS BIGINT) * 86400000000 AS {t})"),
        AddSeconds => atom("CAST(CAST({0} AS BIGINT) + CAST({1} AS BIGINT) * 1000000 AS {t})"),
        AddMonths => sum("{0=} + CAST(CAST({1} AS VARCHAR) || ' months' AS INTERVAL)"),
        DaysSince => atom("CAST(CAST({0} AS INT) - CAST({1} AS INT) AS BIGINT)"),
        SecondsSince => product("(CAST({0} AS BIGINT) - CAST({1} AS BIGINT)) / 1000000"),
        Cast if result == Type::Uuid => atom("LOWER({0})"),
        Cast if argument.is_float() && result == Type::Text => atom(
            "CASE WHEN {0=} = FLOOR({0}) AND ABS({0}) < 1e15 THEN CAST(TRY_CAST({0} AS BIGINT) AS VARCHAR) ELSE CAST({0} AS VARCHAR) END",
        ),
        // Two STRING_AGGs cannot have different orders, but two ARRAY_AGGs can.
        StringAgg | SortedStringAgg => {
            atom("ARRAY_TO_STRING(ARRAY_AGG({0}{o}) FILTER (WHERE {0=} IS NOT NULL){w}, {1})")
        }
        StringAggDistinct => atom(
            "ARRAY_TO_STRING(ARRAY_AGG(DISTINCT {0} ORDER BY {0}) FILTER (WHERE {0=} IS NOT NULL), {1})",
        ),
        Widen => atom("CAST({0} AS {t})"),
        // These are unsigned, so a difference would wrap.
        RowNumber => atom("CAST(ROW_NUMBER(){w} AS BIGINT)"),
        Rank => atom("CAST(RANK(){w} AS BIGINT)"),
        DenseRank => atom("CAST(DENSE_RANK(){w} AS BIGINT)"),
        Ntile => atom("CAST(NTILE({0}){w} AS BIGINT)"),
        _ => return None,
    })
}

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
