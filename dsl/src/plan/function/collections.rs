//! The functions behind `collect()`.
//!
//! PostgreSQL sends an array of rows in the same binary forms as any result. The others have only JSON, which
//! cannot hold every value as it is, so each goes through [`LISTED`] first.

use super::template::{atom, comparison, sum};
use super::{Func, Nulls::*, Returns::*, Role, Written, define};
use crate::dialect_name::Dialect::*;
use crate::plan::Settings;
use crate::types::Type;

const LACKING: Written = Written::Unsupported("`collect`");

/// Gathers its arguments, from each row, into a list of rows.
///
/// MariaDB underestimates the length of a JSON_ARRAY and cuts it with no warning, unless it is cast. One that
/// outgrows the packet is NULL, and GROUP_CONCAT would skip it: we put in what is no JSON, so that reading fails.
pub(crate) static COLLECT_ROWS: Func = &define("collect", Always(Type::Rows), Never).role(Role::Collects).by_engine(|call| {
        match call.dialect {
        Postgres => atom("COALESCE(ARRAY_AGG(ROW({*}){o}), {e})"),
        Sqlite => atom("JSON_GROUP_ARRAY(JSON_ARRAY({*}){o})"),
        MySql | MariaDb => atom("CONCAT('[', COALESCE(GROUP_CONCAT(IFNULL(CAST(JSON_ARRAY({*}) AS CHAR(16777216)), 'cut'){o}{l}), ''), ']')").needing(Settings::LONG_JOINED_TEXT),
        Doris | DataFusion => LACKING,
    }
    });

/// Gathers its one argument into a list of values.
pub(crate) static COLLECT_VALUES: Func = &define("collect_values", Always(Type::Rows), Never).role(Role::Collects).by_engine(|call| {
        match call.dialect {
        Postgres => atom("COALESCE(ARRAY_AGG({0}{o}), {e})"),
        Sqlite => atom("JSON_GROUP_ARRAY({0}{o})"),
        // JSON_ARRAY writes the value, and we take off its brackets.
        MySql | MariaDb => atom("CONCAT('[', COALESCE(GROUP_CONCAT(IFNULL(TRIM(LEADING '[' FROM TRIM(TRAILING ']' FROM CAST(JSON_ARRAY({0}) AS CHAR(16777216)))), 'cut'){o}{l}), ''), ']')").needing(Settings::LONG_JOINED_TEXT),
        Doris | DataFusion => LACKING,
    }
    });

/// A list, or an empty one for NULL.
pub(crate) static OR_NO_ROWS: Func = &define("or_no_rows", Always(Type::Rows), NotAlways)
    .by_engine(|call| match call.dialect {
        Postgres => atom("COALESCE({0}, {e})"),
        Sqlite | MySql | MariaDb => atom("COALESCE({0}, '[]')"),
        Doris | DataFusion => LACKING,
    });

/// An empty list of rows.
pub(crate) static NO_ROWS: Func =
    &define("no_rows", Always(Type::Rows), NotAlways).by_engine(|call| match call.dialect {
        Postgres => atom("{e}::RECORD[]"),
        Sqlite | MySql | MariaDb | Doris | DataFusion => atom("'[]'"),
    });

/// A value in a form that a list gives back unchanged.
pub(crate) static LISTED: Func =
    &define("listed", SameType, IfAnyArgumentIs).by_engine(|call| match call.dialect {
        Sqlite => listed_on_sqlite(call.argument),
        // As a string, since an enclosing list parses this one again, and may round a number as it does.
        MySql if call.argument.is_float() => {
            atom("JSON_UNQUOTE(CAST(CAST({0} AS DOUBLE) AS JSON))")
        }
        MySql | MariaDb => listed_on_mariadb(call.argument),
        Postgres | Doris | DataFusion => Written::Unchanged,
    });

fn listed_on_sqlite(ty: Type) -> Written {
    use Type::*;
    match ty {
        // Left as text, it would be quoted again at each level.
        Rows => atom("JSON({0})"),
        // JSON has no bytes, and HEX(NULL) is empty text.
        Bytes | Uuid | UuidBytes => atom("CASE WHEN {0=} IS NOT NULL THEN HEX({0}) END"),
        // Some versions write only 15 digits of a float. The exponent also tells it from an exact decimal.
        F32 | F64 | Decimal => atom("IIF(TYPEOF({0}) = 'real', JSON(FORMAT('%!.20e', {0})), {0})"),
        // As a string, so that JSON's null is not taken for SQL's.
        Json => sum("{0=} || ''"),
        Bool | I8 | I16 | I32 | I64 | U8 | U16 | U32 | U64 | Text | Date | Time | Timestamp
        | TimestampUtc | Array(_) | Defined(_) => Written::Unchanged,
    }
}

fn listed_on_mariadb(ty: Type) -> Written {
    use Type::*;
    match ty {
        Rows => atom("JSON_EXTRACT({0}, '$')"),
        // Bare bytes corrupt the whole array.
        Bytes | Uuid | UuidBytes => atom("HEX({0})"),
        // A FLOAT is written with only six digits.
        F32 | F64 => atom("CAST({0} AS DOUBLE)"),
        // Neither a BIT nor the `00042` of a ZEROFILL column is JSON.
        Bool => comparison("{0=} <> 0"),
        I8 | I16 | I32 | I64 | U8 | U16 | U32 | U64 => sum("{0=} + 0"),
        Date | Time | Timestamp | TimestampUtc => Written::Unchanged,
        // As a string in UTF-8, whatever the column's character set, and even if it holds JSON.
        Decimal | Text | Json | Array(_) | Defined(_) => atom("CAST({0} AS CHAR)"),
    }
}

/// A value of a domain as one of its base type. PostgreSQL names only the base type for a result's column, but
/// names the domain inside a row or an array, and the driver does not know that.
pub(crate) static WITHOUT_DOMAIN: Func =
    &define("without_domain", SameType, IfAnyArgumentIs).standard(atom("COALESCE({0}, NULL)"));
