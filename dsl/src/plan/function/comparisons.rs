//! Comparisons, NOT, and the functions that handle NULL.

use super::template::{atom, comparison, not};
use super::{Comparison, Determinism, Func, Function, Nulls, Returns, Role, Sql};
use crate::dialect_name::Dialect::*;
use crate::types::Type;

pub(crate) static EQ: Func = &Function {
    name: "eq",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Compares(Comparison::Equal),
    sql: Sql::ByEngine(|call| match call.dialect {
        // A boolean column is a TINYINT, in which any value but 0 is true.
        MySql | MariaDb if call.argument == Type::Bool => atom("(NOT {0!} XOR {1!})"),
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => comparison("{0=} = {1=}"),
    }),
};

pub(crate) static NE: Func = &Function {
    name: "ne",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Compares(Comparison::NotEqual),
    sql: Sql::ByEngine(|call| match call.dialect {
        // A boolean column is a TINYINT, in which any value but 0 is true.
        MySql | MariaDb if call.argument == Type::Bool => atom("({0!} XOR {1!})"),
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => comparison("{0=} <> {1=}"),
    }),
};

pub(crate) static LT: Func = &Function {
    name: "lt",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Compares(Comparison::Less),
    sql: Sql::Standard(comparison("{0=} < {1=}")),
};

pub(crate) static LE: Func = &Function {
    name: "le",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Compares(Comparison::LessOrEqual),
    sql: Sql::Standard(comparison("{0=} <= {1=}")),
};

pub(crate) static GT: Func = &Function {
    name: "gt",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Compares(Comparison::Greater),
    sql: Sql::Standard(comparison("{0=} > {1=}")),
};

pub(crate) static GE: Func = &Function {
    name: "ge",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Compares(Comparison::GreaterOrEqual),
    sql: Sql::Standard(comparison("{0=} >= {1=}")),
};

pub(crate) static BETWEEN: Func = &Function {
    name: "between",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Between,
    sql: Sql::Standard(comparison("{0=} BETWEEN {1=} AND {2=}")),
};

pub(crate) static IS_NULL: Func = &Function {
    name: "is_null",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::NotAlways,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::Standard(comparison("{0=} IS NULL")),
};

pub(crate) static IS_NOT_NULL: Func = &Function {
    name: "is_not_null",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::NotAlways,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::Standard(comparison("{0=} IS NOT NULL")),
};

pub(crate) static IS_DISTINCT: Func = &Function {
    name: "is_distinct",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::NotAlways,
    determinism: Determinism::Deterministic,
    role: Role::ComparesWithNulls(Comparison::NotEqual),
    sql: Sql::ByEngine(|call| match call.dialect {
        Postgres | Sqlite => comparison("{0=} IS DISTINCT FROM {1=}"),
        MySql | MariaDb | Doris => not("NOT ({0=} <=> {1=})"),
        // Without brackets its parser takes a following AND as part of the second argument.
        DataFusion => atom("({0=} IS DISTINCT FROM {1!})"),
    }),
};

pub(crate) static IS_NOT_DISTINCT: Func = &Function {
    name: "is_not_distinct",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::NotAlways,
    determinism: Determinism::Deterministic,
    role: Role::ComparesWithNulls(Comparison::Equal),
    sql: Sql::ByEngine(|call| match call.dialect {
        Postgres | Sqlite => comparison("{0=} IS NOT DISTINCT FROM {1=}"),
        MySql | MariaDb | Doris => comparison("{0=} <=> {1=}"),
        // Without brackets its parser takes a following AND as part of the second argument.
        DataFusion => atom("({0=} IS NOT DISTINCT FROM {1!})"),
    }),
};

pub(crate) static NOT: Func = &Function {
    name: "not",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        // Under HIGH_NOT_PRECEDENCE, `NOT a = b` means `(NOT a) = b`.
        MySql | MariaDb | Doris => not("NOT {0!}"),
        Postgres | Sqlite | DataFusion => not("NOT {0~}"),
    }),
};

pub(crate) static COALESCE: Func = &Function {
    name: "coalesce",
    returns: Returns::SameType,
    nulls: Nulls::NotAlways,
    determinism: Determinism::Deterministic,
    role: Role::Combines,
    sql: Sql::Standard(atom("COALESCE({0}, {1})")),
};

pub(crate) static NULL_IF: Func = &Function {
    name: "null_if",
    returns: Returns::SameType,
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Combines,
    sql: Sql::Standard(atom("NULLIF({0}, {1})")),
};
