//! Functions of dates and times.
//!
//! PostgreSQL reads an instant in the session's time zone, so its forms name UTC. SQLite's date functions
//! stop at milliseconds, so its forms cut the fraction off the text and put it back afterwards.

use super::template::{atom, product, sum};
use super::{Func, Nulls::*, Returns::*, Written, define};
use crate::dialect_name::Dialect::*;
use crate::plan::Settings;
use crate::types::Type;

/// One part of a date or a time: its name, its word in EXTRACT, and its letter in SQLite's STRFTIME.
macro_rules! part {
    ($name:literal, $word:literal, $letter:literal) => {
        &define($name, Always(Type::I32), IfAnyArgumentIs).by_engine(|call| match call.dialect {
            Postgres if call.argument == Type::TimestampUtc => atom(concat!(
                "EXTRACT(",
                $word,
                " FROM {0!} AT TIME ZONE 'UTC')::INTEGER"
            )),
            Postgres => atom(concat!("EXTRACT(", $word, " FROM {0})::INTEGER")),
            Sqlite => atom(concat!("CAST(STRFTIME('%", $letter, "', {0}) AS INTEGER)")),
            DataFusion => atom(concat!("DATE_PART('", $name, "', {0})")),
            MySql | MariaDb | Doris => atom(concat!("EXTRACT(", $word, " FROM {0})")),
        })
    };
}

pub(crate) static YEAR: Func = part!("year", "YEAR", "Y");
pub(crate) static MONTH: Func = part!("month", "MONTH", "m");
pub(crate) static DAY: Func = part!("day", "DAY", "d");
pub(crate) static HOUR: Func = part!("hour", "HOUR", "H");
pub(crate) static MINUTE: Func = part!("minute", "MINUTE", "M");

pub(crate) static START_OF_MONTH: Func =
    &define("start_of_month", Always(Type::Date), IfAnyArgumentIs).by_engine(|call| {
        match call.dialect {
            Postgres => atom("DATE_TRUNC('month', {0c}::TIMESTAMP)::DATE"),
            MySql | MariaDb | Doris => atom("DATE_SUB({0}, INTERVAL (DAYOFMONTH({0}) - 1) DAY)"),
            Sqlite => atom("DATE({0}, 'start of month')"),
            DataFusion => atom("CAST(CAST({0} AS INT) - DATE_PART('day', {0}) + 1 AS DATE)"),
        }
    });

pub(crate) static ADD_SECONDS: Func = &define("add_seconds", SameType, IfFirstArgumentIs)
    .by_engine(|call| match call.dialect {
        Postgres => sum("{0=} + {1-} * INTERVAL '1 second'"),
        MySql | MariaDb | Doris => atom("DATE_ADD({0}, INTERVAL {1!} SECOND)"),
        Sqlite => sum("DATETIME(SUBSTR({0}, 1, 19), {1!} || ' seconds') || SUBSTR({0}, 20)"),
        DataFusion => atom("CAST(CAST({0} AS BIGINT) + CAST({1} AS BIGINT) * 1000000 AS {t})"),
    });

pub(crate) static ADD_DAYS: Func =
    &define("add_days", SameType, IfFirstArgumentIs).by_engine(|call| match call.dialect {
        Postgres if call.argument == Type::Date => sum("{0=} + {1c}::INTEGER"),
        Postgres => sum("{0=} + {1-} * INTERVAL '24 hours'"),
        MySql | MariaDb | Doris => atom("DATE_ADD({0}, INTERVAL {1!} DAY)"),
        Sqlite if call.argument == Type::Date => atom("DATE({0}, {1!} || ' days')"),
        Sqlite => sum("DATETIME(SUBSTR({0}, 1, 19), {1!} || ' days') || SUBSTR({0}, 20)"),
        DataFusion if call.argument == Type::Date => {
            atom("CAST(CAST({0} AS INT) + CAST({1} AS INT) AS DATE)")
        }
        DataFusion => atom("CAST(CAST({0} AS BIGINT) + CAST({1} AS BIGINT) * 86400000000 AS {t})"),
    });

pub(crate) static ADD_MONTHS: Func =
    &define("add_months", SameType, IfFirstArgumentIs).by_engine(|call| match call.dialect {
        Postgres if call.argument == Type::Date => atom("({0=} + {1-} * INTERVAL '1 month')::DATE"),
        Postgres if call.argument == Type::TimestampUtc => {
            atom("(({0!} AT TIME ZONE 'UTC' + {1-} * INTERVAL '1 month') AT TIME ZONE 'UTC')")
        }
        Postgres => sum("{0=} + {1-} * INTERVAL '1 month'"),
        MySql | MariaDb | Doris => atom("DATE_ADD({0}, INTERVAL {1!} MONTH)"),
        // Without `floor`, a month after 31 January is in March.
        Sqlite if call.argument == Type::Date => {
            atom("DATE({0}, {1!} || ' months', 'floor')").needing(Settings::MONTH_ARITHMETIC)
        }
        Sqlite => {
            sum("DATETIME(SUBSTR({0}, 1, 19), {1!} || ' months', 'floor') || SUBSTR({0}, 20)")
                .needing(Settings::MONTH_ARITHMETIC)
        }
        DataFusion => sum("{0=} + CAST(CAST({1} AS VARCHAR) || ' months' AS INTERVAL)"),
    });

pub(crate) static DAYS_SINCE: Func = &define("days_since", Always(Type::I64), IfFirstArgumentIs)
    .by_engine(|call| match call.dialect {
        Postgres => sum("{0=} - {1*}"),
        MySql | MariaDb | Doris => atom("DATEDIFF({0}, {1})"),
        Sqlite => atom("CAST(JULIANDAY({0}) - JULIANDAY({1}) AS INTEGER)"),
        DataFusion => atom("CAST(CAST({0} AS INT) - CAST({1} AS INT) AS BIGINT)"),
    });

pub(crate) static SECONDS_SINCE: Func = &define("seconds_since", Always(Type::I64), IfFirstArgumentIs).by_engine(|call| match call.dialect {
        Postgres => atom("TRUNC(EXTRACT(EPOCH FROM {0=} - {1*}))::BIGINT"),
        MySql | MariaDb | Doris => atom("TIMESTAMPDIFF(SECOND, {1}, {0})"),
        Sqlite => atom(
            "CAST(UNIXEPOCH({0}) - UNIXEPOCH({1}) + (CAST(SUBSTR({0}, 20) AS REAL) - CAST(SUBSTR({1}, 20) AS REAL)) AS INTEGER)",
        ),
        DataFusion => product("(CAST({0} AS BIGINT) - CAST({1} AS BIGINT)) / 1000000"),
    });

/// The spelling of [`Op::Now`](crate::plan::Op::Now).
pub(crate) static NOW: Func =
    &define("now", SameType, NotAlways).by_engine(|call| match call.dialect {
        // `NOW()` is the start of the transaction.
        Postgres if call.result == Type::TimestampUtc => atom("STATEMENT_TIMESTAMP()"),
        Postgres => atom("(STATEMENT_TIMESTAMP() AT TIME ZONE 'UTC')"),
        MySql | MariaDb => atom("UTC_TIMESTAMP(6)"),
        // Version 3 gives the time in UTC only in whole seconds, so we bind our own.
        Doris => Written::Unchanged,
        // These run inside the program. SQLite reads the clock anew as it gives rows, so we read it once and bind that.
        Sqlite | DataFusion => Written::Unchanged,
    });

pub(crate) static SECOND: Func =
    &define("second", Always(Type::I32), IfAnyArgumentIs).by_engine(|call| match call.dialect {
        Postgres if call.argument == Type::TimestampUtc => {
            atom("FLOOR(EXTRACT(SECOND FROM {0!} AT TIME ZONE 'UTC'))::INTEGER")
        }
        Postgres => atom("FLOOR(EXTRACT(SECOND FROM {0}))::INTEGER"),
        Sqlite => atom("CAST(STRFTIME('%S', {0}) AS INTEGER)"),
        DataFusion => atom("DATE_PART('second', {0})"),
        MySql | MariaDb | Doris => atom("EXTRACT(SECOND FROM {0})"),
    });

/// Here and below, the argument is a date.
pub(crate) static WEEKDAY: Func =
    &define("weekday", Always(Type::I32), IfAnyArgumentIs).by_engine(|call| match call.dialect {
        Postgres => atom("EXTRACT(ISODOW FROM {0})::INTEGER"),
        MySql | MariaDb | Doris => sum("WEEKDAY({0}) + 1"),
        // These count from Sunday, which is 0.
        Sqlite => sum("(STRFTIME('%w', {0}) + 6) % 7 + 1"),
        DataFusion => sum("(DATE_PART('dow', {0}) + 6) % 7 + 1"),
    });

pub(crate) static QUARTER: Func =
    &define("quarter", Always(Type::I32), IfAnyArgumentIs).by_engine(|call| match call.dialect {
        Postgres => atom("EXTRACT(QUARTER FROM {0})::INTEGER"),
        MySql | MariaDb | Doris => atom("QUARTER({0})"),
        Sqlite => product("(STRFTIME('%m', {0}) + 2) / 3"),
        DataFusion => atom("DATE_PART('quarter', {0})"),
    });

pub(crate) static START_OF_WEEK: Func =
    &define("start_of_week", Always(Type::Date), IfAnyArgumentIs).by_engine(|call| {
        match call.dialect {
            Postgres => atom("DATE_TRUNC('week', {0c}::TIMESTAMP)::DATE"),
            MySql | MariaDb | Doris => atom("DATE_SUB({0}, INTERVAL WEEKDAY({0}) DAY)"),
            Sqlite => atom("DATE({0}, '-6 days', 'weekday 1')"),
            DataFusion => atom("CAST(CAST({0} AS INT) - (DATE_PART('dow', {0}) + 6) % 7 AS DATE)"),
        }
    });

pub(crate) static START_OF_YEAR: Func =
    &define("start_of_year", Always(Type::Date), IfAnyArgumentIs).by_engine(|call| {
        match call.dialect {
            Postgres => atom("DATE_TRUNC('year', {0c}::TIMESTAMP)::DATE"),
            MySql | MariaDb | Doris => atom("DATE_SUB({0}, INTERVAL (DAYOFYEAR({0}) - 1) DAY)"),
            Sqlite => atom("DATE({0}, 'start of year')"),
            DataFusion => atom("CAST(CAST({0} AS INT) - DATE_PART('doy', {0}) + 1 AS DATE)"),
        }
    });
