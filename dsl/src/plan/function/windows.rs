//! Window functions.
//!
//! MariaDB refuses a rank, a tile, a LAG or a LEAD over a window with no order, so those use `{W}`.
//! DataFusion's and MySQL's ranks are unsigned, and a negative difference would wrap or fail, so they are cast.

use super::template::atom;
use super::{Determinism, Func, Function, Nulls, Returns, Role, Sql};
use crate::dialect_name::Dialect::*;
use crate::types::Type;

pub(crate) static ROW_NUMBER: Func = &Function {
    name: "row_number",
    returns: Returns::Always(Type::I64),
    nulls: Nulls::Never,
    determinism: Determinism::DependsOnTies,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        DataFusion => atom("CAST(ROW_NUMBER(){w} AS BIGINT)"),
        MySql => atom("CAST(ROW_NUMBER(){w} AS SIGNED)"),
        Postgres | MariaDb | Sqlite | Doris => atom("ROW_NUMBER(){w}"),
    }),
};

pub(crate) static RANK: Func = &Function {
    name: "rank",
    returns: Returns::Always(Type::I64),
    nulls: Nulls::Never,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        MariaDb => atom("RANK(){W}"),
        DataFusion => atom("CAST(RANK(){w} AS BIGINT)"),
        MySql => atom("CAST(RANK(){w} AS SIGNED)"),
        Postgres | Sqlite | Doris => atom("RANK(){w}"),
    }),
};

pub(crate) static DENSE_RANK: Func = &Function {
    name: "dense_rank",
    returns: Returns::Always(Type::I64),
    nulls: Nulls::Never,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        MariaDb => atom("DENSE_RANK(){W}"),
        DataFusion => atom("CAST(DENSE_RANK(){w} AS BIGINT)"),
        MySql => atom("CAST(DENSE_RANK(){w} AS SIGNED)"),
        Postgres | Sqlite | Doris => atom("DENSE_RANK(){w}"),
    }),
};

pub(crate) static NTILE: Func = &Function {
    name: "ntile",
    returns: Returns::Always(Type::I64),
    nulls: Nulls::Never,
    determinism: Determinism::DependsOnTies,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        MariaDb => atom("NTILE({0}){W}"),
        DataFusion => atom("CAST(NTILE({0}){w} AS BIGINT)"),
        MySql => atom("CAST(NTILE({0}){w} AS SIGNED)"),
        Postgres | Sqlite | Doris => atom("NTILE({0}){w}"),
    }),
};

pub(crate) static LAG: Func = &Function {
    name: "lag",
    returns: Returns::SameType,
    nulls: Nulls::OverNoRows,
    determinism: Determinism::DependsOnTies,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        MariaDb => atom("LAG({0}, {1}){W}"),
        // Version 3 needs the default too.
        Doris => atom("LAG({0}, {1}, NULL){w}"),
        Postgres | MySql | Sqlite | DataFusion => atom("LAG({0}, {1}){w}"),
    }),
};

pub(crate) static LEAD: Func = &Function {
    name: "lead",
    returns: Returns::SameType,
    nulls: Nulls::OverNoRows,
    determinism: Determinism::DependsOnTies,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        MariaDb => atom("LEAD({0}, {1}){W}"),
        // Version 3 needs the default too.
        Doris => atom("LEAD({0}, {1}, NULL){w}"),
        Postgres | MySql | Sqlite | DataFusion => atom("LEAD({0}, {1}){w}"),
    }),
};

pub(crate) static PERCENT_RANK: Func = &Function {
    name: "percent_rank",
    returns: Returns::Always(Type::F64),
    nulls: Nulls::Never,
    determinism: Determinism::Deterministic,
    role: Role::Plain,
    sql: Sql::ByEngine(|call| match call.dialect {
        // Without the cast, it keeps only ten places.
        MariaDb => atom("CAST(PERCENT_RANK(){W} AS DOUBLE)"),
        Postgres | MySql | Sqlite | Doris | DataFusion => atom("PERCENT_RANK(){w}"),
    }),
};

pub(crate) static FIRST_VALUE: Func = &Function {
    name: "first_value",
    returns: Returns::SameType,
    nulls: Nulls::OverNoRows,
    determinism: Determinism::DependsOnTies,
    role: Role::Plain,
    sql: Sql::Standard(atom("FIRST_VALUE({0}){w}")),
};

pub(crate) static LAST_VALUE: Func = &Function {
    name: "last_value",
    returns: Returns::SameType,
    nulls: Nulls::OverNoRows,
    determinism: Determinism::DependsOnTies,
    role: Role::Plain,
    sql: Sql::Standard(atom("LAST_VALUE({0}){w}")),
};
