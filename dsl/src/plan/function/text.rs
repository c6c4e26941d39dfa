//! Functions of text.

use super::template::{atom, comparison, sum};
use super::{Determinism, Func, Function, Nulls, Pattern, Returns, Role, Site, Sql, Written};
use crate::dialect_name::Dialect::*;
use crate::types::Type;

/// A match with a bound pattern, which an index can serve.
fn by_pattern(call: Site) -> Written {
    match call.dialect {
        Postgres => comparison("{0=} LIKE {1c}"),
        // Whether a backslash escapes by default depends on `sql_mode`, so it is named.
        MySql | MariaDb => comparison("{0=} LIKE {1!} ESCAPE CHAR(92 USING ascii)"),
        Sqlite => comparison("{0=} GLOB {1=}"),
        Doris | DataFusion => comparison("{0=} LIKE {1=}"),
    }
}

pub(crate) static LIKE: Func = &Function {
    name: "like",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Matches(Pattern::Like),
    sql: Sql::ByEngine(|call| match call.dialect {
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion if call.has_bound_pattern => {
            by_pattern(call)
        }
        MySql | MariaDb => by_pattern(call),
        // Its LIKE ignores case, so the SQL turns a computed pattern into one for GLOB. It quotes GLOB's own
        // signs, swaps the wildcards, and then undoes that for escaped ones. `[b]` stands in for an escaped backslash.
        Sqlite => comparison(
            r"{0=} GLOB REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE({1}, '[', '[[]'), '*', '[*]'), '?', '[?]'), '%', '*'), '_', '?'), '\\', '[b]'), '\*', '%'), '\?', '_'), '\', ''), '[b]', '\')",
        ),
        Postgres | Doris | DataFusion => comparison("{0=} LIKE {1=}"),
    }),
};

pub(crate) static ILIKE: Func = &Function {
    name: "ilike",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Matches(Pattern::LikeIgnoringCase),
    sql: Sql::ByEngine(|call| match call.dialect {
        Postgres => comparison("{0=} ILIKE {1c}"),
        MySql | MariaDb => comparison("LOWER({0}) LIKE LOWER({1}) ESCAPE CHAR(92 USING ascii)"),
        Sqlite => comparison(r"LOWER({0}) LIKE LOWER({1}) ESCAPE '\'"),
        Doris => comparison("LOWER({0}) LIKE LOWER({1})"),
        DataFusion => comparison("{0=} ILIKE {1=}"),
    }),
};

pub(crate) static CONTAINS: Func = &Function {
    name: "contains",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Matches(Pattern::Part),
    sql: Sql::ByEngine(|call| match call.dialect {
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion if call.has_bound_pattern => {
            by_pattern(call)
        }
        MySql | MariaDb | Doris => comparison("LOCATE({1}, {0}) > 0"),
        Sqlite => comparison("INSTR({0}, {1}) > 0"),
        Postgres | DataFusion => comparison("STRPOS({0}, {1}) > 0"),
    }),
};

pub(crate) static STARTS_WITH: Func = &Function {
    name: "starts_with",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Matches(Pattern::Start),
    sql: Sql::ByEngine(|call| match call.dialect {
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion if call.has_bound_pattern => {
            by_pattern(call)
        }
        MySql | MariaDb | Doris => comparison("LOCATE({1}, {0}) = 1"),
        Sqlite => comparison("INSTR({0}, {1}) = 1"),
        Postgres | DataFusion => atom("STARTS_WITH({0}, {1})"),
    }),
};

pub(crate) static ENDS_WITH: Func = &Function {
    name: "ends_with",
    returns: Returns::Always(Type::Bool),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Matches(Pattern::End),
    sql: Sql::ByEngine(|call| match call.dialect {
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion if call.has_bound_pattern => {
            by_pattern(call)
        }
        Sqlite => comparison("SUBSTR({0}, -LENGTH({1}), LENGTH({1})) = {1=}"),
        DataFusion => atom("ENDS_WITH({0}, {1})"),
        Postgres | MySql | MariaDb | Doris => comparison("RIGHT({0}, CHAR_LENGTH({1})) = {1=}"),
    }),
};

pub(crate) static CONCAT: Func = &Function {
    name: "concat",
    returns: Returns::Always(Type::Text),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        MySql | MariaDb | Doris => atom("CONCAT({0}, {1})"),
        Postgres | Sqlite | DataFusion => sum("{0=} || {1*}"),
    }),
};

pub(crate) static LOWER: Func = &Function {
    name: "lower",
    returns: Returns::Always(Type::Text),
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::Standard(atom("LOWER({0})")),
};

pub(crate) static UPPER: Func = &Function {
    name: "upper",
    returns: Returns::Always(Type::Text),
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::Standard(atom("UPPER({0})")),
};

pub(crate) static TRIM: Func = &Function {
    name: "trim",
    returns: Returns::Always(Type::Text),
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::Standard(atom("TRIM({0})")),
};

pub(crate) static LENGTH: Func = &Function {
    name: "length",
    returns: Returns::Always(Type::I32),
    nulls: Nulls::IfAnyArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        Sqlite => atom("LENGTH({0})"),
        Postgres | MySql | MariaDb | Doris | DataFusion => atom("CHAR_LENGTH({0})"),
    }),
};

pub(crate) static REPLACE: Func = &Function {
    name: "replace",
    returns: Returns::Always(Type::Text),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        // It would find an empty text between all letters, where the others change nothing.
        DataFusion => atom(
            "CASE WHEN {1=} = '' AND {2=} IS NOT NULL THEN {0} ELSE REPLACE({0}, {1}, {2}) END",
        ),
        Postgres | MySql | MariaDb | Sqlite | Doris => atom("REPLACE({0}, {1}, {2})"),
    }),
};

pub(crate) static SUBSTRING: Func = &Function {
    name: "substring",
    returns: Returns::Always(Type::Text),
    nulls: Nulls::IfFirstArgumentIs,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        Postgres => atom("SUBSTR({0}, {1c}::INTEGER, {2c}::INTEGER)"),
        MySql | MariaDb | Sqlite | Doris | DataFusion => atom("SUBSTR({0}, {1}, {2})"),
    }),
};
