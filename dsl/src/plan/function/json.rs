//! Functions of JSON documents.
//!
//! A step into a document has three arguments: the document, the key or index, and the same as a path such
//! as `$."theme"`. PostgreSQL takes the second, and the others the third.
//!
//! The engines turn a JSON value of the wrong type into an error, or each into another value. So every read
//! tests the type first.

use super::template::{atom, comparison, sum};
use super::{Func, Nulls::*, Purpose, Returns::*, Role, Site, Sought, Written, define};
use crate::dialect_name::Dialect::*;
use crate::types::Type;

const NO_JSON_FUNCTIONS: Written = Written::Unsupported("functions of JSON");

fn key(call: Site) -> Written {
    match call.dialect {
        Postgres => sum("{0=} -> {1!}"),
        // It writes spaces into what it extracts, and would then compare that as text.
        MariaDb if call.purpose != Purpose::Document => {
            atom("JSON_COMPACT(JSON_EXTRACT({0}, {2}))")
        }
        MySql | MariaDb => atom("JSON_EXTRACT({0}, {2})"),
        Sqlite => sum("{0=} -> {2!}"),
        Doris | DataFusion => NO_JSON_FUNCTIONS,
    }
}

pub(crate) static JSON_KEY: Func = &define("json_key", Always(Type::Json), IfAnyArgumentIs)
    .role(Role::ReadsJson)
    .by_engine(key);

/// [`JSON_KEY`], for a key that is more than ASCII letters and digits.
pub(crate) static JSON_UNUSUAL_KEY: Func = &define("json_unusual_key", Always(Type::Json), IfAnyArgumentIs).role(Role::Searches(Sought::Key)).by_engine(|call| match call.dialect {
        // Its paths miss a key that starts with `-`, or that is stored with an escape such as `\u00e9`. So we find
        // the key's position among the keys, and take the value at that position.
        MariaDb => atom(
            "JSON_COMPACT(JSON_EXTRACT(JSON_EXTRACT({0}, '$.*'), (SELECT CONCAT('$[', MAX(member.n) - 1, ']') FROM JSON_TABLE(JSON_KEYS({0}), '$[*]' COLUMNS (n FOR ORDINALITY, k LONGTEXT CHARACTER SET utf8mb4 PATH '$')) member WHERE member.k COLLATE utf8mb4_nopad_bin = {1=})))",
        ),
        Postgres | MySql | Sqlite | Doris | DataFusion => key(call),
    });

pub(crate) static JSON_INDEX: Func = &define("json_index", Always(Type::Json), IfAnyArgumentIs)
    .role(Role::ReadsJson)
    .by_engine(|call| match call.dialect {
        // These take a value that is no array for an array of that one value.
        Postgres => atom("CASE WHEN JSONB_TYPEOF({0}) = 'array' THEN {0=} -> {1c}::INTEGER END"),
        MariaDb => {
            atom("CASE WHEN JSON_TYPE({0}) = 'ARRAY' THEN JSON_COMPACT(JSON_EXTRACT({0}, {2})) END")
        }
        MySql => atom("CASE WHEN JSON_TYPE({0}) = 'ARRAY' THEN JSON_EXTRACT({0}, {2}) END"),
        Sqlite => sum("{0=} -> {2!}"),
        Doris | DataFusion => NO_JSON_FUNCTIONS,
    });

pub(crate) static JSON_HAS_KEY: Func =
    &define("json_has_key", Always(Type::Bool), IfFirstArgumentIs)
        .role(Role::ReadsJson)
        .by_engine(|call| match call.dialect {
            // Alone, `?` would also find a string among an array's elements.
            Postgres => atom("({0=} ? {1!} AND JSONB_TYPEOF({0}) = 'object')"),
            MariaDb => atom("JSON_EXISTS({0}, {2})"),
            MySql => atom("JSON_CONTAINS_PATH({0}, 'one', {2})"),
            Sqlite if call.purpose == Purpose::Condition => {
                comparison("JSON_TYPE({0}, {2}) IS NOT NULL")
            }
            Sqlite => atom("CASE WHEN {0=} IS NOT NULL THEN JSON_TYPE({0}, {2}) IS NOT NULL END"),
            Doris | DataFusion => NO_JSON_FUNCTIONS,
        });

pub(crate) static JSON_AS_TEXT: Func = &define("json_as_text", Always(Type::Text), IfAnyArgumentIs).role(Role::ReadsJson).by_engine(|call| match call.dialect {
        // A string is its own element 0.
        Postgres => atom("CASE WHEN JSONB_TYPEOF({0}) = 'string' THEN {0=} ->> 0 END"),
        // Its usual collation for JSON would call `x` and `x ` equal.
        MariaDb => atom(
            "CASE WHEN JSON_TYPE({0}) = 'STRING' THEN CONVERT(JSON_VALUE({0}, '$') USING utf8mb4) COLLATE utf8mb4_nopad_bin END",
        ),
        MySql => atom(
            "CASE WHEN JSON_TYPE({0}) = 'STRING' THEN JSON_UNQUOTE({0}) COLLATE utf8mb4_0900_bin END",
        ),
        Sqlite => atom("CASE WHEN JSON_TYPE({0}) = 'text' THEN {0=} ->> '$' END"),
        Doris | DataFusion => NO_JSON_FUNCTIONS,
    });

pub(crate) static JSON_AS_I64: Func = &define("json_as_i64", Always(Type::I64), IfAnyArgumentIs).role(Role::ReadsJson).by_engine(|call| match call.dialect {
        Postgres => atom(
            "CASE WHEN JSONB_TYPEOF({0}) <> 'number' THEN NULL WHEN {0!}::NUMERIC % 1 = 0 AND {0!}::NUMERIC BETWEEN -9223372036854775808 AND 9223372036854775807 THEN {0!}::NUMERIC::BIGINT END",
        ),
        // A cast straight to an integer reads `1e2` as 1. One to a decimal is exact, but only within a decimal's range.
        MySql | MariaDb => atom(
            "CASE WHEN JSON_TYPE({0}) NOT IN ('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL') THEN NULL WHEN CAST(JSON_UNQUOTE({0}) AS DOUBLE) = 0 THEN 0 WHEN ABS(CAST(JSON_UNQUOTE({0}) AS DOUBLE)) NOT BETWEEN 1 AND 1e19 THEN NULL WHEN CAST(JSON_UNQUOTE({0}) AS DECIMAL(65, 30)) % 1 + 0 = 0 AND CAST(JSON_UNQUOTE({0}) AS DECIMAL(65, 30)) BETWEEN -9223372036854775808 AND 9223372036854775807 THEN CAST(CAST(JSON_UNQUOTE({0}) AS DECIMAL(65, 30)) AS SIGNED) END",
        ),
        Sqlite => atom(
            "CASE WHEN JSON_TYPE({0}) IN ('integer', 'real') AND {0=} ->> '$' = CAST({0=} ->> '$' AS INTEGER) THEN CAST({0=} ->> '$' AS INTEGER) END",
        ),
        Doris | DataFusion => NO_JSON_FUNCTIONS,
    });

pub(crate) static JSON_AS_F64: Func = &define("json_as_f64", Always(Type::F64), IfAnyArgumentIs).role(Role::ReadsJson).by_engine(|call| match call.dialect {
        Postgres => atom("CASE WHEN JSONB_TYPEOF({0}) = 'number' THEN {0!}::FLOAT8 END"),
        MySql | MariaDb => atom(
            "CASE WHEN JSON_TYPE({0}) IN ('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL') THEN CAST(JSON_UNQUOTE({0}) AS DOUBLE) END",
        ),
        Sqlite => atom(
            "CASE WHEN JSON_TYPE({0}) IN ('integer', 'real') THEN CAST({0=} ->> '$' AS REAL) END",
        ),
        Doris | DataFusion => NO_JSON_FUNCTIONS,
    });

pub(crate) static JSON_AS_BOOL: Func = &define("json_as_bool", Always(Type::Bool), IfAnyArgumentIs)
    .role(Role::ReadsJson)
    .by_engine(|call| match call.dialect {
        Postgres => atom("CASE WHEN JSONB_TYPEOF({0}) = 'boolean' THEN {0!}::BOOLEAN END"),
        MySql | MariaDb => {
            atom("CASE WHEN JSON_TYPE({0}) = 'BOOLEAN' THEN JSON_UNQUOTE({0}) = 'true' END")
        }
        Sqlite => atom("CASE JSON_TYPE({0}) WHEN 'true' THEN 1 WHEN 'false' THEN 0 END"),
        Doris | DataFusion => NO_JSON_FUNCTIONS,
    });

// The renderer uses the rest, on PostgreSQL alone, to write a filter that an index serves.

fn on_postgres(call: Site, written: Written) -> Written {
    match call.dialect {
        Postgres => written,
        MySql | MariaDb | Sqlite | Doris | DataFusion => NO_JSON_FUNCTIONS,
    }
}

/// The text of the value at a key, whatever its type.
pub(crate) static JSON_KEY_TEXT: Func =
    &define("json_key_text", Always(Type::Text), IfAnyArgumentIs)
        .by_engine(|call| on_postgres(call, sum("{0=} ->> {1!}")));

pub(crate) static JSON_OBJECT: Func = &define("json_object", Always(Type::Json), NotAlways)
    .by_engine(|call| on_postgres(call, atom("JSONB_BUILD_OBJECT({0}, {1})")));

pub(crate) static JSON_CONTAINS: Func =
    &define("json_contains", Always(Type::Bool), IfAnyArgumentIs)
        .by_engine(|call| on_postgres(call, comparison("{0=} @> {1!}")));
