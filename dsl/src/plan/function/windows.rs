//! Window functions.
//!
//! MariaDB refuses a rank, a tile, a LAG or a LEAD over a window with no order, so those use `{W}`.
//! DataFusion's and MySQL's ranks are unsigned, and a negative difference would wrap or fail, so they are cast.

use super::template::atom;
use super::{Func, Nulls::*, Returns::*, define};
use crate::dialect_name::Dialect::*;
use crate::types::Type;

pub(crate) static ROW_NUMBER: Func = &define("row_number", Always(Type::I64), Never)
    .depends_on_ties()
    .by_engine(|call| match call.dialect {
        DataFusion => atom("CAST(ROW_NUMBER(){w} AS BIGINT)"),
        MySql => atom("CAST(ROW_NUMBER(){w} AS SIGNED)"),
        Postgres | MariaDb | Sqlite | Doris => atom("ROW_NUMBER(){w}"),
    });

pub(crate) static RANK: Func =
    &define("rank", Always(Type::I64), Never).by_engine(|call| match call.dialect {
        MariaDb => atom("RANK(){W}"),
        DataFusion => atom("CAST(RANK(){w} AS BIGINT)"),
        MySql => atom("CAST(RANK(){w} AS SIGNED)"),
        Postgres | Sqlite | Doris => atom("RANK(){w}"),
    });

pub(crate) static DENSE_RANK: Func =
    &define("dense_rank", Always(Type::I64), Never).by_engine(|call| match call.dialect {
        MariaDb => atom("DENSE_RANK(){W}"),
        DataFusion => atom("CAST(DENSE_RANK(){w} AS BIGINT)"),
        MySql => atom("CAST(DENSE_RANK(){w} AS SIGNED)"),
        Postgres | Sqlite | Doris => atom("DENSE_RANK(){w}"),
    });

pub(crate) static NTILE: Func = &define("ntile", Always(Type::I64), Never)
    .depends_on_ties()
    .by_engine(|call| match call.dialect {
        MariaDb => atom("NTILE({0}){W}"),
        DataFusion => atom("CAST(NTILE({0}){w} AS BIGINT)"),
        MySql => atom("CAST(NTILE({0}){w} AS SIGNED)"),
        Postgres | Sqlite | Doris => atom("NTILE({0}){w}"),
    });

pub(crate) static LAG: Func = &define("lag", SameType, OverNoRows)
    .depends_on_ties()
    .by_engine(|call| match call.dialect {
        MariaDb => atom("LAG({0}, {1}){W}"),
        // Version 3 needs the default too.
        Doris => atom("LAG({0}, {1}, NULL){w}"),
        Postgres | MySql | Sqlite | DataFusion => atom("LAG({0}, {1}){w}"),
    });

pub(crate) static LEAD: Func = &define("lead", SameType, OverNoRows)
    .depends_on_ties()
    .by_engine(|call| match call.dialect {
        MariaDb => atom("LEAD({0}, {1}){W}"),
        // Version 3 needs the default too.
        Doris => atom("LEAD({0}, {1}, NULL){w}"),
        Postgres | MySql | Sqlite | DataFusion => atom("LEAD({0}, {1}){w}"),
    });

pub(crate) static PERCENT_RANK: Func =
    &define("percent_rank", Always(Type::F64), Never).by_engine(|call| match call.dialect {
        // Without the cast, it keeps only ten places.
        MariaDb => atom("CAST(PERCENT_RANK(){W} AS DOUBLE)"),
        Postgres | MySql | Sqlite | Doris | DataFusion => atom("PERCENT_RANK(){w}"),
    });

pub(crate) static FIRST_VALUE: Func = &define("first_value", SameType, OverNoRows)
    .depends_on_ties()
    .standard(atom("FIRST_VALUE({0}){w}"));

pub(crate) static LAST_VALUE: Func = &define("last_value", SameType, OverNoRows)
    .depends_on_ties()
    .standard(atom("LAST_VALUE({0}){w}"));
