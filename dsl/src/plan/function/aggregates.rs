//! Aggregates.

use super::template::atom;
use super::{ARRAY_ORDER, Func, Nulls::*, Returns::*, Written, define};
use crate::dialect_name::Dialect::*;
use crate::plan::Settings;
use crate::types::Type;

pub(crate) static COUNT_ALL: Func =
    &define("count_all", Always(Type::I64), Never).standard(atom("COUNT(*){w}"));

pub(crate) static COUNT: Func =
    &define("count", Always(Type::I64), Never).by_engine(|call| match call.dialect {
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion if call.is_distinct => {
            atom("COUNT(DISTINCT {0}){w}")
        }
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => atom("COUNT({0}){w}"),
    });

pub(crate) static SUM: Func = &define(
    "sum",
    Following(|ty| if ty.is_integer() { Type::I64 } else { ty }),
    OverNoRows,
)
.by_engine(|call| {
    if call.is_exact_on_sqlite() {
        return atom("DSL_SUM({0}){w}").needing(crate::plan::Settings::ADDED_FUNCTIONS);
    }

    let written = match call.dialect {
        // Its sum of big integers is a NUMERIC, whose division would not truncate.
        Postgres if call.argument.is_integer() => atom("SUM({0}){w}::BIGINT"),
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => atom("SUM({0}){w}"),
    };
    written.noisy_on_sqlite(call)
});

pub(crate) static AVG: Func = &define("avg", SameType, OverNoRows).by_engine(|call| {
    if call.is_exact_on_sqlite() {
        return atom("DSL_AVG({0}){w}").needing(crate::plan::Settings::ADDED_FUNCTIONS);
    }

    let written = match call.dialect {
        // A decimal quotient gains only four digits, so the dividend is given more.
        MySql | MariaDb if call.argument == Type::Decimal => atom("AVG({0*} * 1.000000000000){w}"),
        DataFusion if call.argument == Type::Decimal => atom("AVG(CAST({0} AS {t})){w}"),
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => atom("AVG({0}){w}"),
    };
    written.noisy_on_sqlite(call)
});

pub(crate) static MIN: Func =
    &define("min", SameType, OverNoRows).by_engine(|call| match call.dialect {
        // It has no MIN of booleans, UUIDs or bytes.
        Postgres if call.argument == Type::Bool => atom("BOOL_AND({0}){w}"),
        Postgres if matches!(call.argument, Type::Uuid | Type::UuidBytes) => {
            atom("MIN({0!}::TEXT COLLATE \"C\"){w}::UUID")
        }
        Postgres if call.argument == Type::Bytes => {
            atom("DECODE(MIN(ENCODE({0}, 'hex') COLLATE \"C\"){w}, 'hex')")
        }
        MySql | MariaDb | Sqlite | Doris | DataFusion if call.argument.is_list() => {
            Written::Unsupported(ARRAY_ORDER)
        }
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => atom("MIN({0}){w}"),
    });

pub(crate) static MAX: Func =
    &define("max", SameType, OverNoRows).by_engine(|call| match call.dialect {
        // It has no MAX of booleans, UUIDs or bytes.
        Postgres if call.argument == Type::Bool => atom("BOOL_OR({0}){w}"),
        Postgres if matches!(call.argument, Type::Uuid | Type::UuidBytes) => {
            atom("MAX({0!}::TEXT COLLATE \"C\"){w}::UUID")
        }
        Postgres if call.argument == Type::Bytes => {
            atom("DECODE(MAX(ENCODE({0}, 'hex') COLLATE \"C\"){w}, 'hex')")
        }
        MySql | MariaDb | Sqlite | Doris | DataFusion if call.argument.is_list() => {
            Written::Unsupported(ARRAY_ORDER)
        }
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => atom("MAX({0}){w}"),
    });

/// The distinct form sorts by the values themselves, so it has no ties.
pub(crate) static STRING_AGG: Func = &define("string_agg", Always(Type::Text), OverNoRows).depends_on_ties().by_engine(|call| {
        let written = match call.dialect {
            MySql | MariaDb | Doris if call.is_over_window => {
                Written::Unsupported("`string_agg` over a window")
            }
            Postgres if call.is_distinct => atom("STRING_AGG(DISTINCT {0}, {1} ORDER BY {0}){w}"),
            // With DISTINCT it takes only a comma as the separator, so commas in the data are escaped around the call.
            Sqlite if call.is_distinct => atom(
                "REPLACE(REPLACE(REPLACE(GROUP_CONCAT(DISTINCT REPLACE(REPLACE({0}, '~', '~t'), ',', '~c') ORDER BY {0}){w}, ',', REPLACE(REPLACE({1}, '~', '~t'), ',', '~c')), '~c', ','), '~t', '~')",
            ),
            Postgres | Sqlite => atom("STRING_AGG({0}, {1}{o}){w}"),
            // SEPARATOR cannot be bound, so each value is given the separator as a prefix, and the first is cut off.
            MySql | MariaDb if call.is_distinct => atom(
                "SUBSTR(GROUP_CONCAT(DISTINCT CONCAT({1}, {0}) ORDER BY {0} SEPARATOR ''), CHAR_LENGTH({1}) + 1)",
            ),
            // In groups that it sorts first, it takes an argument that is only a placeholder for NULL.
            MySql => {
                atom("SUBSTR(GROUP_CONCAT(CONCAT({1}, {0}){o} SEPARATOR ''), CHAR_LENGTH({1}) + 1)")
            }
            MariaDb => atom("SUBSTR(GROUP_CONCAT({1}, {0}{o} SEPARATOR ''), CHAR_LENGTH({1}) + 1)"),
            Doris if call.is_distinct => atom("GROUP_CONCAT(DISTINCT {0}, {1} ORDER BY {0})"),
            Doris => atom("GROUP_CONCAT({0}, {1}{o})"),
            // Two STRING_AGGs cannot have different orders, but two ARRAY_AGGs can.
            DataFusion if call.is_distinct => atom(
                "ARRAY_TO_STRING(ARRAY_AGG(DISTINCT {0} ORDER BY {0}) FILTER (WHERE {0=} IS NOT NULL), {1})",
            ),
            DataFusion => {
                atom("ARRAY_TO_STRING(ARRAY_AGG({0}{o}) FILTER (WHERE {0=} IS NOT NULL){w}, {1})")
            }
        };
        written.needing(Settings::LONG_JOINED_TEXT)
    });

pub(crate) static BOOL_AND: Func =
    &define("bool_and", Always(Type::Bool), OverNoRows).by_engine(|call| match call.dialect {
        Postgres | DataFusion => atom("BOOL_AND({0}){w}"),
        // Any number but 0 is true, a negative one too.
        MySql | MariaDb | Sqlite | Doris => atom("MIN({0=} <> 0){w}"),
    });

pub(crate) static BOOL_OR: Func =
    &define("bool_or", Always(Type::Bool), OverNoRows).by_engine(|call| match call.dialect {
        Postgres | DataFusion => atom("BOOL_OR({0}){w}"),
        // Any number but 0 is true, a negative one too.
        MySql | MariaDb | Sqlite | Doris => atom("MAX({0=} <> 0){w}"),
    });

/// Its argument is an `f64`.
pub(crate) static STDDEV: Func =
    &define("stddev", Always(Type::F64), OverNoRows).by_engine(|call| match call.dialect {
        Sqlite => atom("STDDEV_SAMP({0}){w}").needing(Settings::ADDED_FUNCTIONS),
        // Version 4 gives NaN for a single value.
        Doris => atom("IF(COUNT({0}){w} > 1, STDDEV_SAMP({0}){w}, NULL)"),
        Postgres | MySql | MariaDb | DataFusion => atom("STDDEV_SAMP({0}){w}"),
    });

/// Its argument is an `f64`.
pub(crate) static MEDIAN: Func =
    &define("median", Always(Type::F64), OverNoRows).by_engine(|call| match call.dialect {
        Postgres => atom("PERCENTILE_CONT(0.5) WITHIN GROUP (ORDER BY {0}){w}"),
        Sqlite => atom("MEDIAN({0}){w}").needing(Settings::ADDED_FUNCTIONS),
        DataFusion => atom("MEDIAN({0})"),
        // `lower/median.rs` replaces it.
        MySql | MariaDb | Doris => Written::Unsupported("`median` here"),
    });
