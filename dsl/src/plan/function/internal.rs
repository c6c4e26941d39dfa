//! Functions that the library adds on its own, and no user calls.

use super::template::{atom, comparison, sum};
use super::{Func, Nulls::*, Returns::*, Role, Written, define};
use crate::dialect_name::Dialect::*;
use crate::types::Type;

/// 1 where its argument is not NULL. It marks the rows that an outer join has matched.
pub(crate) static PRESENCE: Func = &define("presence", Always(Type::I32), IfAnyArgumentIs)
    .standard(atom("CASE WHEN {0=} IS NOT NULL THEN 1 END"));

/// A parameter that is a limit or an offset, used in an expression.
pub(crate) static ROW_COUNT: Func = &define("row_count", Always(Type::I64), IfAnyArgumentIs)
    .role(Role::CountsRows)
    .standard(atom("{0!}"));

/// Its argument in the widest form of its type. Most engines fix the type of a recursive CTE's column, and
/// even its width, from the first SELECT, and would cut or refuse a longer value of a later round.
pub(crate) static WIDEN: Func =
    &define("widen", SameType, IfAnyArgumentIs).by_engine(|call| match call.dialect {
        Postgres if !matches!(call.argument, Type::Defined(_)) => atom("{0c}{T}"),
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
    });

/// A value's bytes, where an engine can call different values equal: `a` and `A`, 1.0 and 1.00, or the
/// booleans 1 and 2.
pub(crate) static EXACT: Func =
    &define("exact", Always(Type::Bytes), IfAnyArgumentIs).by_engine(|call| match call.dialect {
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
    });

/// A computed decimal, as it would be read back. As floats, `25 * 1.1` is a little more than 27.5.
pub(crate) static DROP_NOISE: Func =
    &define("drop_noise", SameType, IfAnyArgumentIs).by_engine(|call| match call.dialect {
        // A float holds 15 digits of a decimal, and the rest is noise. An integer is exact as it is.
        Sqlite => atom("IIF(TYPEOF({0}) = 'real', CAST(FORMAT('%.15g', {0}) AS NUMERIC), {0})"),
        Postgres | MySql | MariaDb | Doris | DataFusion => Written::Unchanged,
    });

/// A stored boolean as 0 or 1.
pub(crate) static TRUTH: Func =
    &define("truth", SameType, IfAnyArgumentIs).standard(atom("({0=} <> 0)"));

/// One of MySQL's documents as the text by which it can be told from others.
pub(crate) static DOCUMENT_TEXT: Func = &define("document_text", SameType, IfAnyArgumentIs)
    .standard(
        atom("(CAST(CAST({0} AS JSON) AS CHAR) COLLATE utf8mb4_0900_bin)")
            .needing(crate::plan::Settings::LONG_SORT_KEYS),
    );

/// A boolean as the number that is stored, which is what it sorts by.
pub(crate) static AS_NUMBER: Func =
    &define("as_number", Always(Type::I64), IfAnyArgumentIs).standard(Written::Unchanged);

/// The position of an ENUM's label. For any other text it is a float that means nothing. MariaDB gives a position
/// as an integer, which tells the two apart. MySQL gives a float for both, and only the column's type tells.
pub(crate) static LABEL_POSITION: Func =
    &define("label_position", Always(Type::F64), IfAnyArgumentIs).standard(sum("{0=} + 0"));

/// A column that stands in for a scalar subquery, made to compare as that would.
pub(crate) static AS_SCALAR: Func =
    &define("as_scalar", SameType, IfAnyArgumentIs).by_engine(|call| match call.dialect {
        // A scalar subquery has no collation here, and neither has a concatenation.
        Sqlite if call.argument.is_text() => sum("{0=} || ''"),
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => Written::Unchanged,
    });

/// `IS NULL`, as a sort key inside an aggregate.
pub(crate) static SORTS_AS_NULL: Func = &define("sorts_as_null", Always(Type::Bool), NotAlways)
    .by_engine(|call| match call.dialect {
        // It replaces `IS NULL` of a NOT NULL column by a constant, and GROUP_CONCAT then ignores the later keys.
        MySql => comparison("{0=} <=> NULL"),
        Postgres | MariaDb | Sqlite | Doris | DataFusion => comparison("{0=} IS NULL"),
    });

/// Its argument, with a cast that tells the engine its type.
pub(crate) static TYPED: Func =
    &define("typed", SameType, IfAnyArgumentIs).standard(atom("CAST({0c} AS {t})"));

/// Its argument, in a form that the engine takes to be nullable.
pub(crate) static OR_NULL: Func =
    &define("or_null", SameType, IfAnyArgumentIs).standard(atom("NULLIF({0}, NULL)"));

/// A condition that is never NULL, in a form that no planner uses to look rows up.
pub(crate) static IS_TRUE: Func =
    &define("is_true", Always(Type::Bool), NotAlways).standard(comparison("{0!} IS TRUE"));

/// `IS NOT DISTINCT FROM` as two plain equalities, in DataFusion's SQL. Any value of the type can stand in for NULL in the first,
/// since the second tells the two apart.
pub(crate) static EQUAL_AS_TWO_KEYS: Func =
    &define("equal_as_two_keys", Always(Type::Bool), NotAlways)
        .role(Role::ComparesWithNulls(super::Comparison::Equal))
        .by_engine(|call| {
            macro_rules! with_stand_in {
                ($value:literal) => {
                    atom(concat!(
                        "(COALESCE({0}, ",
                        $value,
                        ") = COALESCE({1}, ",
                        $value,
                        ") AND ({0=} IS NULL) = ({1=} IS NULL))"
                    ))
                };
            }
            #[expect(
                clippy::wildcard_enum_match_arm,
                reason = "every other type is text there"
            )]
            match call.argument {
                Type::Bool => with_stand_in!("FALSE"),
                Type::Bytes => with_stand_in!("X''"),
                Type::Date => with_stand_in!("DATE '2000-01-01'"),
                Type::Time => with_stand_in!("TIME '00:00:00'"),
                Type::Timestamp | Type::TimestampUtc => with_stand_in!("CAST(0 AS TIMESTAMP(6))"),
                ty if ty.is_number() => with_stand_in!("0"),
                _ => with_stand_in!("''"),
            }
        });

/// True in a transaction that has the mark which the PostgreSQL driver sets, and otherwise an error.
pub(crate) static IN_TRANSACTION: Func = &define("in_transaction", Always(Type::Bool), NotAlways)
    .standard(atom("CURRENT_SETTING('dsl.in_transaction')::BOOLEAN"));
