//! Casts. `expr::convert` decides which pairs of types have one.

use super::template::{atom, comparison};
use super::{Func, Nulls::*, Returns::*, Site, define};
use crate::dialect_name::Dialect::*;
use crate::plan::Settings;
use crate::types::Type;

/// `Expr::cast` makes a call of it, and gives that the type to cast to.
pub(crate) static CAST: Func = &define("cast", SameType, IfAnyArgumentIs).by_engine(|call| {
        let written = match call.dialect {
            Postgres if call.argument == Type::Bool && call.result.is_integer() => {
                atom("{0!}::INTEGER")
            }
            MySql | MariaDb | Doris if call.argument == Type::Bool && call.result.is_integer() => {
                comparison("{0=} <> 0")
            }
            Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion
                if call.argument == Type::Bool && call.result == Type::Text =>
            {
                atom("CASE WHEN {0} THEN 'true' WHEN NOT {0~} THEN 'false' END")
            }
            // These round a fraction, where the others and Rust cut it off.
            Postgres if drops_fraction(call) => atom("CAST(TRUNC({0}) AS {t})"),
            MySql | MariaDb | Doris if drops_fraction(call) => {
                atom("CAST(TRUNCATE({0}, 0) AS {t})")
            }
            // A direct cast keeps only 6 digits.
            Postgres if call.argument == Type::F32 && call.result == Type::Decimal => {
                atom("{0!}::FLOAT8::NUMERIC")
            }
            // A cast adds `/32` to the address of a single host, which the type's own text does not have.
            Postgres
                if call.argument.postgres_type() == Some("inet") && call.result == Type::Text =>
            {
                atom("ABBREV({0})")
            }
            Postgres
                if call.argument.element().postgres_type() == Some("inet")
                    && call.result.is_list() =>
            {
                atom("{0!}::TEXT{T}").needing(Settings::NULLS_IN_ARRAYS)
            }
            // These would follow the session's `DateStyle` or time zone.
            Postgres if call.argument == Type::Date && call.result == Type::Text => {
                atom("TO_CHAR({0!}::TIMESTAMP, 'YYYY-MM-DD')")
            }
            Postgres if call.argument == Type::TimestampUtc && call.result == Type::Date => {
                atom("CAST({0!} AT TIME ZONE 'UTC' AS DATE)")
            }
            Postgres if call.argument == Type::Date && call.result == Type::TimestampUtc => {
                atom("({0!}::TIMESTAMP AT TIME ZONE 'UTC')")
            }
            Postgres if call.argument.is_timestamp() && call.result.is_timestamp() => {
                atom("({0!} AT TIME ZONE 'UTC')")
            }
            // It stores dates as text, and a CAST would read only the year.
            Sqlite if call.result == Type::Date => atom("DATE({0})"),
            Sqlite if call.argument == Type::Date && call.result.is_timestamp() => {
                atom("DATETIME({0})")
            }
            Sqlite if call.result.is_timestamp() => atom("{0!}"),
            Postgres if prints_float(call) => {
                atom("CAST({0} AS {t})").needing(Settings::ALL_FLOAT_DIGITS)
            }
            // A temporary table would keep only 22 characters. The branch that is never taken widens the result.
            MySql | MariaDb if prints_float(call) => atom("IF(TRUE, CONCAT({0}), REPEAT(' ', 40))"),
            // These write a whole float as `1.0`, and the others as `1`.
            Sqlite if prints_float(call) => {
                atom("CAST(IIF({0=} = CAST({0} AS INTEGER), CAST({0} AS INTEGER), {0}) AS TEXT)")
            }
            DataFusion if prints_float(call) => atom(
                "CASE WHEN {0=} = FLOOR({0}) AND ABS({0}) < 1e15 THEN CAST(TRY_CAST({0} AS BIGINT) AS VARCHAR) ELSE CAST({0} AS VARCHAR) END",
            ),
            // A CAST would force the connection's collation, in place of a column's or against it.
            MySql | MariaDb if call.result.is_text() => atom("CONCAT({0})"),
            Doris if call.result.is_text() && call.argument.is_text() => atom("CONCAT({0})"),
            // A UUID is lower-case text here.
            MySql | MariaDb | Sqlite | Doris | DataFusion if call.result == Type::Uuid => {
                atom("LOWER({0})")
            }
            Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => atom("CAST({0} AS {t})"),
        };
        written.noisy_on_sqlite(call)
    });

fn drops_fraction(call: Site) -> bool {
    call.result.is_integer() && call.argument.is_number() && !call.argument.is_integer()
}

fn prints_float(call: Site) -> bool {
    call.argument.is_float() && call.result == Type::Text
}
