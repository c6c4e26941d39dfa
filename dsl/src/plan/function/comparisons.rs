//! Comparisons, NOT, and the functions that handle NULL.

use super::template::{atom, comparison, not};
use super::{Comparison, Func, Nulls::*, Returns::*, Role, Written, define};
use crate::dialect_name::Dialect::*;
use crate::types::Type;

pub(crate) static EQ: Func = &define("eq", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Compares(Comparison::Equal))
    .by_engine(|call| match call.dialect {
        // A boolean column is a TINYINT, in which any value but 0 is true.
        MySql | MariaDb if call.argument == Type::Bool => atom("(NOT {0!} XOR {1!})"),
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => comparison("{0=} = {1=}"),
    });

pub(crate) static NE: Func = &define("ne", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Compares(Comparison::NotEqual))
    .by_engine(|call| match call.dialect {
        // A boolean column is a TINYINT, in which any value but 0 is true.
        MySql | MariaDb if call.argument == Type::Bool => atom("({0!} XOR {1!})"),
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => comparison("{0=} <> {1=}"),
    });

pub(crate) static LT: Func = &define("lt", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Compares(Comparison::Less))
    .standard(comparison("{0=} < {1=}"));

pub(crate) static LE: Func = &define("le", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Compares(Comparison::LessOrEqual))
    .standard(comparison("{0=} <= {1=}"));

pub(crate) static GT: Func = &define("gt", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Compares(Comparison::Greater))
    .standard(comparison("{0=} > {1=}"));

pub(crate) static GE: Func = &define("ge", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Compares(Comparison::GreaterOrEqual))
    .standard(comparison("{0=} >= {1=}"));

pub(crate) static BETWEEN: Func = &define("between", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Between)
    .standard(comparison("{0=} BETWEEN {1=} AND {2=}"));

pub(crate) static IS_NULL: Func =
    &define("is_null", Always(Type::Bool), NotAlways).standard(comparison("{0=} IS NULL"));

pub(crate) static IS_NOT_NULL: Func =
    &define("is_not_null", Always(Type::Bool), NotAlways).standard(comparison("{0=} IS NOT NULL"));

pub(crate) static IS_DISTINCT: Func = &define("is_distinct", Always(Type::Bool), NotAlways)
    .role(Role::ComparesWithNulls(Comparison::NotEqual))
    .by_engine(|call| match call.dialect {
        Postgres | Sqlite => comparison("{0=} IS DISTINCT FROM {1=}"),
        MySql | MariaDb | Doris => not("NOT ({0=} <=> {1=})"),
        // Without brackets its parser takes a following AND as part of the second argument.
        DataFusion => atom("({0=} IS DISTINCT FROM {1!})"),
    });

pub(crate) static IS_NOT_DISTINCT: Func = &define("is_not_distinct", Always(Type::Bool), NotAlways)
    .role(Role::ComparesWithNulls(Comparison::Equal))
    .by_engine(|call| match call.dialect {
        Postgres | Sqlite => comparison("{0=} IS NOT DISTINCT FROM {1=}"),
        MySql | MariaDb | Doris => comparison("{0=} <=> {1=}"),
        // Without brackets its parser takes a following AND as part of the second argument.
        DataFusion => atom("({0=} IS NOT DISTINCT FROM {1!})"),
    });

pub(crate) static NOT: Func =
    &define("not", Always(Type::Bool), IfAnyArgumentIs).by_engine(|call| match call.dialect {
        // Under HIGH_NOT_PRECEDENCE, `NOT a = b` means `(NOT a) = b`.
        MySql | MariaDb | Doris => not("NOT {0!}"),
        Postgres | Sqlite | DataFusion => not("NOT {0~}"),
    });

pub(crate) static COALESCE: Func = &define("coalesce", SameType, NotAlways)
    .role(Role::Combines)
    .standard(atom("COALESCE({0}, {1})"));

pub(crate) static NULL_IF: Func = &define("null_if", SameType, IfFirstArgumentIs)
    .role(Role::Combines)
    .by_engine(|call| match call.dialect {
        // They do not give `NULLIF(NULL, x)` the type of `x`.
        MySql | MariaDb => atom("NULLIF({0a}, {1})"),
        Postgres | Sqlite | Doris | DataFusion => atom("NULLIF({0}, {1})"),
    });

/// Where an engine's own function gives NULL if either argument is, each argument falls back on the other.
macro_rules! extreme {
    ($name:literal, $standard:literal, $on_sqlite:literal, $of_booleans:literal) => {
        &define($name, SameType, NotAlways).role(Role::Combines).by_engine(|call| match call.dialect {
            _ if call.argument.is_list() || call.argument == Type::Json => {
                Written::Unsupported("`greatest` and `least` of arrays or of JSON")
            }
            Postgres | DataFusion => atom(concat!($standard, "({0}, {1})")),
            // Any number but 0 is true.
            Sqlite | MySql | MariaDb | Doris if call.argument == Type::Bool => {
                atom(concat!("(COALESCE({0}, {1}) ", $of_booleans, " COALESCE({1}, {0}))"))
            }
            // MAX and MIN compare by the collation of a bare column, which a COALESCE would hide.
            Sqlite => atom(concat!("COALESCE(", $on_sqlite, "({0}, {1}), {0}, {1})")),
            MySql | MariaDb | Doris => atom(concat!($standard, "(COALESCE({0}, {1}), COALESCE({1}, {0}))")),
        })
    };
}

pub(crate) static GREATEST: Func = extreme!("greatest", "GREATEST", "MAX", "OR");
pub(crate) static LEAST: Func = extreme!("least", "LEAST", "MIN", "AND");
