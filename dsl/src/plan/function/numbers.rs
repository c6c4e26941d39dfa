//! Arithmetic and rounding.

use super::template::{atom, negation, product, sum};
use super::{Func, Nulls::*, Returns::*, Role, define};
use crate::dialect_name::Dialect::*;
use crate::plan::Settings;
use crate::types::Type;

pub(crate) static ADD: Func = &define("add", SameType, IfAnyArgumentIs)
    .role(Role::Combines)
    .by_engine(|call| {
        if call.is_exact_on_sqlite() {
            return atom("DSL_ADD({0}, {1})").needing(crate::plan::Settings::ADDED_FUNCTIONS);
        }
        sum("{0=} + {1*}").noisy_on_sqlite(call)
    });

pub(crate) static SUB: Func = &define("sub", SameType, IfAnyArgumentIs)
    .role(Role::Combines)
    .by_engine(|call| {
        if call.is_exact_on_sqlite() {
            return atom("DSL_SUBTRACT({0}, {1})").needing(crate::plan::Settings::ADDED_FUNCTIONS);
        }
        sum("{0=} - {1*}").noisy_on_sqlite(call)
    });

pub(crate) static MUL: Func = &define("mul", SameType, IfAnyArgumentIs)
    .role(Role::Combines)
    .by_engine(|call| product("{0*} * {1-}").noisy_on_sqlite(call));

pub(crate) static DIV: Func = &define("div", SameType, IfFirstArgumentIs)
    .role(Role::Combines)
    .by_engine(|call| {
        let written = match call.dialect {
            MySql | MariaDb | Doris if call.argument.is_integer() => product("{0*} DIV {1-}"),
            // A decimal quotient gains only four digits, so the dividend is given more.
            MySql | MariaDb if call.argument == Type::Decimal => {
                product("{0*} * 1.000000000000 / {1-}")
            }
            DataFusion if call.argument == Type::Decimal => product("CAST({0} AS {t}) / {1-}"),
            // A whole decimal is stored as an integer, and would be divided as one.
            Sqlite if !call.argument.is_integer() => product("CAST({0} AS REAL) / {1-}"),
            Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => product("{0*} / {1-}"),
        };
        written.noisy_on_sqlite(call)
    });

pub(crate) static REM: Func = &define("rem", SameType, IfFirstArgumentIs).by_engine(|call| {
    if call.is_exact_on_sqlite() {
        return atom("DSL_REMAINDER({0}, {1})").needing(crate::plan::Settings::ADDED_FUNCTIONS);
    }

    let written = match call.dialect {
        // It has this only for NUMERIC. A direct cast to that keeps 6 or 15 digits, and one through text keeps all.
        Postgres if call.argument.is_float() => {
            atom("MOD({0!}::FLOAT8::TEXT::NUMERIC, {1!}::FLOAT8::TEXT::NUMERIC){T}")
                .needing(Settings::ALL_FLOAT_DIGITS)
        }
        // Its `%` first cuts both sides to integers.
        Sqlite if !call.argument.is_integer() => {
            sum("{0=} - {1*} * CAST(CAST({0} AS REAL) / {1-} AS INTEGER)")
        }
        // A negative decimal leaves a remainder of -0, which it takes for less than 0. Adding 0 drops the sign.
        MariaDb if call.argument == Type::Decimal => sum("{0*} % {1-} + 0"),
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => product("{0*} % {1-}"),
    };
    written.noisy_on_sqlite(call)
});

pub(crate) static NEG: Func = &define("neg", SameType, IfAnyArgumentIs).standard(negation("-{0!}"));

pub(crate) static ABS: Func = &define("abs", SameType, IfAnyArgumentIs).standard(atom("ABS({0})"));

pub(crate) static ROUND: Func =
    &define("round", SameType, IfAnyArgumentIs).standard(atom("ROUND({0})"));

pub(crate) static ROUND_TO: Func =
    &define("round_to", SameType, IfFirstArgumentIs).by_engine(|call| match call.dialect {
        // It has this only for NUMERIC. A direct cast to that keeps 6 or 15 digits, and one through text keeps all.
        Postgres if call.argument.is_float() => {
            atom("ROUND({0!}::FLOAT8::TEXT::NUMERIC, {1}){T}").needing(Settings::ALL_FLOAT_DIGITS)
        }
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => atom("ROUND({0}, {1})"),
    });

pub(crate) static FLOOR: Func =
    &define("floor", SameType, IfAnyArgumentIs).by_engine(|call| match call.dialect {
        // Only some builds have FLOOR.
        Sqlite => sum("ROUND({0}) - (ROUND({0}) > {0=})"),
        Postgres | MySql | MariaDb | Doris | DataFusion => atom("FLOOR({0})"),
    });

pub(crate) static CEIL: Func =
    &define("ceil", SameType, IfAnyArgumentIs).by_engine(|call| match call.dialect {
        // Only some builds have CEIL.
        Sqlite => sum("ROUND({0}) + (ROUND({0}) < {0=})"),
        Postgres | MySql | MariaDb | Doris | DataFusion => atom("CEIL({0})"),
    });
