//! Functions that the library adds on its own, and no user calls.

use super::template::{atom, comparison, sum};
use super::{Determinism, Func, Function, Nulls, Returns, Role, Sql, Written};
use crate::dialect_name::Dialect::*;
use crate::types::Type;

/// 1 where its argument is not NULL. It marks the rows that an outer join has matched.
pub(crate) static PRESENCE: Func = &Function {
    name: "presence",
    returns: Returns::Always(Type::I32),
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::Standard(atom("CASE WHEN {0=} IS NOT NULL THEN 1 END")),
};

/// A parameter that is a limit or an offset, used in an expression.
pub(crate) static ROW_COUNT: Func = &Function {
    name: "row_count",
    returns: Returns::Always(Type::I64),
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::CountsRows,
    sql: Sql::Standard(atom("{0!}")),
};

/// Its argument in the widest form of its type. Most engines fix the type of a recursive CTE's column, and
/// even its width, from the first SELECT, and would cut or refuse a longer value of a later round.
pub(crate) static WIDEN: Func = &Function {
    name: "widen",
    returns: Returns::SameType,
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        Postgres if !matches!(call.argument, Type::Defined(_)) => atom("{0c}::{t}"),
        // The branch that is never taken sets the width.
        MySql | MariaDb if call.argument.is_integer() => atom("IF(TRUE, {0}, 9223372036854775807)"),
        MySql | MariaDb if call.argument.is_binary() => {
            atom("IF(TRUE, {0}, REPEAT(X'00', 16000000))")
        }
        MySql | MariaDb if call.argument.is_unbounded() => {
            atom("IF(TRUE, {0}, REPEAT(' ', 4000000))")
        }
        MySql | MariaDb if call.argument == Type::Uuid => atom("IF(TRUE, {0}, REPEAT('0', 36))"),
        MySql | MariaDb if call.argument.is_number() || call.argument.is_timestamp() => {
            atom("CAST({0} AS {t})")
        }
        DataFusion => atom("CAST({0} AS {t})"),
        Postgres | MySql | MariaDb | Sqlite | Doris => Written::Unchanged,
    }),
};

/// A value's bytes, where an engine can call different values equal: `a` and `A`, 1.0 and 1.00, or the
/// booleans 1 and 2.
pub(crate) static EXACT: Func = &Function {
    name: "exact",
    returns: Returns::Always(Type::Bytes),
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        Postgres
            if matches!(
                call.argument,
                Type::Text
                    | Type::Decimal
                    | Type::Json
                    | Type::Array(Type::Text | Type::Decimal | Type::Json)
            ) =>
        {
            atom("CONVERT_TO({0!}::TEXT, 'UTF8')")
        }
        MySql | MariaDb if matches!(call.argument, Type::Text | Type::Bool | Type::Array(_)) => {
            atom("CAST({0} AS BINARY)")
        }
        Sqlite if call.argument == Type::Text => atom("CAST({0} AS BLOB)"),
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => Written::Unchanged,
    }),
};

/// A computed decimal, as it would be read back. As floats, `25 * 1.1` is a little more than 27.5.
pub(crate) static DROP_NOISE: Func = &Function {
    name: "drop_noise",
    returns: Returns::SameType,
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        // A float holds 15 digits of a decimal, and the rest is noise. An integer is exact as it is.
        Sqlite => atom("IIF(TYPEOF({0}) = 'real', CAST(FORMAT('%.15g', {0}) AS NUMERIC), {0})"),
        Postgres | MySql | MariaDb | Doris | DataFusion => Written::Unchanged,
    }),
};

/// A stored boolean as 0 or 1.
pub(crate) static TRUTH: Func = &Function {
    name: "truth",
    returns: Returns::SameType,
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::Standard(atom("({0=} <> 0)")),
};

/// One of MySQL's documents as the text by which it can be told from others.
pub(crate) static DOCUMENT_TEXT: Func = &Function {
    name: "document_text",
    returns: Returns::SameType,
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::Standard(
        atom("(CAST(CAST({0} AS JSON) AS CHAR) COLLATE utf8mb4_0900_bin)")
            .needing(crate::plan::Settings::LONG_SORT_KEYS),
    ),
};

/// A boolean as the number that is stored, which is what it sorts by.
pub(crate) static AS_NUMBER: Func = &Function {
    name: "as_number",
    returns: Returns::Always(Type::I64),
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::Standard(Written::Unchanged),
};

/// The position of an ENUM's label. For any other text it is a float that means nothing. MariaDB gives a position
/// as an integer, which tells the two apart. MySQL gives a float for both, and only the column's type tells.
pub(crate) static LABEL_POSITION: Func = &Function {
    name: "label_position",
    returns: Returns::Always(Type::F64),
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::Standard(sum("{0=} + 0")),
};

/// A column that stands in for a scalar subquery, made to compare as that would.
pub(crate) static AS_SCALAR: Func = &Function {
    name: "as_scalar",
    returns: Returns::SameType,
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        // A scalar subquery has no collation here, and neither has a concatenation.
        Sqlite if call.argument.is_text() => sum("{0=} || ''"),
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => Written::Unchanged,
    }),
};

/// `IS NULL`, as a sort key inside an aggregate.
pub(crate) static SORTS_AS_NULL: Func = &Function {
    name: "sorts_as_null",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::NotAlways,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        // It replaces `IS NULL` of a NOT NULL column by a constant, and GROUP_CONCAT then ignores the later keys.
        MySql => comparison("{0=} <=> NULL"),
        Postgres | MariaDb | Sqlite | Doris | DataFusion => comparison("{0=} IS NULL"),
    }),
};
