//! SQLite.

use super::syntax::Tables;
use super::template::{Template, atom, comparison, product, sum};
use super::values::ABOVE_I64;
use super::{Booleans, TransactionSql};
use super::{Correlation, Dialect, FullJoin, Lists, Locks, Rereads, Syntax, Writes, postgres};
use crate::plan::Func::{self, *};
use crate::types::{SqlValue, Type};

pub(super) const SYNTAX: Syntax = Syntax {
    dialect: Dialect::Sqlite,
    name: "SQLite",
    numbers_placeholders: false,
    max_params: 32_766,
    // TRUE would name a column called `true`.
    booleans: ["0", "1"],
    lists: Lists::Json(|ty| {
        if ty == Type::Bytes {
            "SELECT UNHEX(value) FROM json_each({0})"
        } else {
            "SELECT value FROM json_each({0})"
        }
    }),
    offset_needs_limit: true,
    full_join: FullJoin::Any,
    lateral: false,
    locks: Locks::None,
    merges_safely: false,
    correlation: Correlation::NotInKeys,
    function,
    // LIKE ignores case here, and GLOB does not.
    bound_like: comparison("{0=} GLOB {1=}"),
    globs: true,
    reuse: super::Reuse::WithoutShortLists,
    // A pattern may have 50,000 bytes, and escaping can triple the text.
    longest_pattern: 16_000,
    decimals_are_floats: true,
    booleans_are: Booleans::ZeroOrOne,
    opaque_columns: &[],
    indexes_null_safe_equality: true,
    type_name,
    native_enums: false,
    json_suffix: "",
    typed_value: |_, _| None,
    refuses,
    microseconds: false,
    writes: Some(Writes {
        returns_by_name: true,
        // On a view, SQLite does not know the alias.
        aliases_update: false,
        aliases_delete: false,
        // `ON CONFLICT FAIL` on a column, and `RAISE(FAIL)` in a trigger, keep the earlier rows.
        may_stop_half_way: true,
        transaction: TransactionSql {
            undo: "ROLLBACK",
            ..TransactionSql::SAVEPOINT
        },
        overriding: "",
        rereads: Rereads::NeedFrom,
        array_inserts: false,
        ..postgres::WRITES
    }),
    tables: Some(Tables {
        column_type: |column| type_name(column.ty),
        generated,
        options: "",
        inline_references: true,
        computed_not_null: true,
        system_columns: &["rowid", "_rowid_", "oid"],
    }),
    ..postgres::SYNTAX
};

fn function(func: Func, argument: Type, result: Type) -> Option<Template> {
    let is_date = argument == Type::Date;
    Some(match func {
        // A whole decimal is stored as an integer.
        Div if !argument.is_integer() => product("CAST({0} AS REAL) / {1-}"),
        Rem if !argument.is_integer() => {
            sum("{0=} - {1*} * CAST(CAST({0} AS REAL) / {1-} AS INTEGER)")
        }
        // FLOOR and CEIL are an option of the build.
        Floor => sum("ROUND({0}) - (ROUND({0}) > {0=})"),
        Ceil => sum("ROUND({0}) + (ROUND({0}) < {0=})"),
        // Quotes GLOB's own signs, swaps the wildcards, then undoes that for escaped ones. `[b]` cannot otherwise occur.
        Like => comparison(
            r"{0=} GLOB REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE({1}, '[', '[[]'), '*', '[*]'), '?', '[?]'), '%', '*'), '_', '?'), '\\', '[b]'), '\*', '%'), '\?', '_'), '\', ''), '[b]', '\')",
        ),
        ILike => comparison(r"LOWER({0}) LIKE LOWER({1}) ESCAPE '\'"),
        Contains => comparison("INSTR({0}, {1}) > 0"),
        StartsWith => comparison("INSTR({0}, {1}) = 1"),
        EndsWith => comparison("SUBSTR({0}, -LENGTH({1}), LENGTH({1})) = {1=}"),
        Length => atom("LENGTH({0})"),
        Year => atom("CAST(STRFTIME('%Y', {0}) AS INTEGER)"),
        Month => atom("CAST(STRFTIME('%m', {0}) AS INTEGER)"),
        Day => atom("CAST(STRFTIME('%d', {0}) AS INTEGER)"),
        Hour => atom("CAST(STRFTIME('%H', {0}) AS INTEGER)"),
        Minute => atom("CAST(STRFTIME('%M', {0}) AS INTEGER)"),
        StartOfMonth => atom("DATE({0}, 'start of month')"),
        AddDays if is_date => atom("DATE({0}, {1!} || ' days')"),
        AddMonths if is_date => atom("DATE({0}, {1!} || ' months', 'floor')"),
        // The date functions stop at milliseconds, so the fraction goes around them.
        AddSeconds => sum("DATETIME(SUBSTR({0}, 1, 19), {1!} || ' seconds') || SUBSTR({0}, 20)"),
        AddDays => sum("DATETIME(SUBSTR({0}, 1, 19), {1!} || ' days') || SUBSTR({0}, 20)"),
        AddMonths => {
            sum("DATETIME(SUBSTR({0}, 1, 19), {1!} || ' months', 'floor') || SUBSTR({0}, 20)")
        }
        DaysSince => atom("CAST(JULIANDAY({0}) - JULIANDAY({1}) AS INTEGER)"),
        SecondsSince => atom(
            "CAST(UNIXEPOCH({0}) - UNIXEPOCH({1}) + (CAST(SUBSTR({0}, 20) AS REAL) - CAST(SUBSTR({1}, 20) AS REAL)) AS INTEGER)",
        ),
        Cast => return cast(argument, result),
        // A float holds 15 digits of a decimal, and the rest is noise. An integer is exact as it is.
        DropNoise => atom("IIF(TYPEOF({0}) = 'real', CAST(FORMAT('%.15g', {0}) AS NUMERIC), {0})"),
        // A scalar subquery has no collation here, and neither has a concatenation.
        AsScalar if argument.is_text() => sum("{0=} || ''"),
        Exact if argument == Type::Text => atom("CAST({0} AS BLOB)"),
        // DISTINCT allows only a comma as the separator, so commas in the data are escaped around it.
        StringAggDistinct => atom(
            "REPLACE(REPLACE(REPLACE(GROUP_CONCAT(DISTINCT REPLACE(REPLACE({0}, '~', '~t'), ',', '~c') ORDER BY {0}), ',', REPLACE(REPLACE({1}, '~', '~t'), ',', '~c')), '~c', ','), '~t', '~')",
        ),
        _ => return None,
    })
}

fn cast(from: Type, to: Type) -> Option<Template> {
    Some(atom(match to {
        Type::Date => "DATE({0})",
        Type::Timestamp | Type::TimestampUtc if from == Type::Date => "DATETIME({0})",
        Type::Timestamp | Type::TimestampUtc => "{0!}",
        Type::Uuid => "LOWER({0})",
        Type::Text if from.is_float() => {
            "CAST(IIF({0=} = CAST({0} AS INTEGER), CAST({0} AS INTEGER), {0}) AS TEXT)"
        }
        _ => return None,
    }))
}

fn type_name(ty: Type) -> &'static str {
    match ty {
        _ if ty.is_integer() || ty == Type::Bool => "INTEGER",
        Type::F32 | Type::F64 => "REAL",
        Type::Decimal => "NUMERIC",
        Type::Bytes => "BLOB",
        _ => "TEXT",
    }
}

fn generated(ty: Type, is_whole_key: bool) -> Option<&'static str> {
    match ty {
        _ if ty.is_integer() && is_whole_key => Some(""),
        Type::Timestamp | Type::TimestampUtc => Some(" DEFAULT CURRENT_TIMESTAMP"),
        Type::Uuid => Some(
            " DEFAULT (LOWER(HEX(RANDOMBLOB(4)) || '-' || HEX(RANDOMBLOB(2)) || '-4' || SUBSTR(HEX(RANDOMBLOB(2)), 2) || '-8' || SUBSTR(HEX(RANDOMBLOB(2)), 2) || '-' || HEX(RANDOMBLOB(6))))",
        ),
        _ => None,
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
