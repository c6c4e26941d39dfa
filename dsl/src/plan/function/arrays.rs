//! Functions of arrays. PostgreSQL has operators for them, which a GIN index serves. The others store
//! an array as JSON, and search its elements by a subquery.
//!
//! PostgreSQL's operators need two arrays of the very same type, and `varchar[]` is not `text[]`. A bound
//! array takes the column's type by itself, and any other pair is cast.

use super::template::{atom, comparison};
use super::{Func, Nulls::*, Purpose, Returns::*, Role, Site, Sought, Written, define};
use crate::dialect_name::Dialect::*;
use crate::types::Type;

const NO_ARRAY_FUNCTIONS: Written = Written::Unsupported("functions of arrays");

/// EXISTS is false for a NULL array, where the result must be NULL. A filter drops the row either way.
fn is_filter(call: Site) -> bool {
    call.purpose == Purpose::Condition
}

pub(crate) static HAS: Func = &define("has", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Searches(Sought::Element))
    .by_engine(|call| match call.dialect {
        Postgres if call.seeks_bound_value => comparison("{0=} @> {1c}"),
        Postgres => comparison("{0c}::{a} @> ARRAY[{1}]::{a}"),
        MySql | MariaDb | Sqlite if is_filter(call) => {
            atom("EXISTS (SELECT 1 FROM {0e} WHERE {0v} = {1=})")
        }
        MySql | MariaDb | Sqlite => atom(
            "CASE WHEN {0=} IS NOT NULL THEN EXISTS (SELECT 1 FROM {0e} WHERE {0v} = {1=}) END",
        ),
        Doris | DataFusion => NO_ARRAY_FUNCTIONS,
    });

pub(crate) static HAS_ANY: Func = &define("has_any", Always(Type::Bool), IfAnyArgumentIs).role(Role::Searches(Sought::Elements)).by_engine(|call| match call.dialect {
        Postgres if call.seeks_bound_value => comparison("{0=} && {1c}"),
        Postgres => comparison("{0c}::{a} && {1c}::{a}"),
        MySql | MariaDb | Sqlite if is_filter(call) => {
            atom("EXISTS (SELECT 1 FROM {0e} JOIN {1e} ON {0v} = {1v})")
        }
        MySql | MariaDb | Sqlite => atom(
            "CASE WHEN {0=} IS NOT NULL AND {1=} IS NOT NULL THEN EXISTS (SELECT 1 FROM {0e} JOIN {1e} ON {0v} = {1v}) END",
        ),
        Doris | DataFusion => NO_ARRAY_FUNCTIONS,
    });

pub(crate) static HAS_ALL: Func = &define("has_all", Always(Type::Bool), IfAnyArgumentIs).role(Role::Searches(Sought::Elements)).by_engine(|call| match call.dialect {
        Postgres if call.seeks_bound_value => comparison("{0=} @> {1c}"),
        Postgres => comparison("{0c}::{a} @> {1c}::{a}"),
        MySql | MariaDb | Sqlite => atom(
            "CASE WHEN {0=} IS NOT NULL AND {1=} IS NOT NULL THEN NOT EXISTS (SELECT 1 FROM {1e} WHERE NOT EXISTS (SELECT 1 FROM {0e} WHERE {0v} = {1v})) END",
        ),
        Doris | DataFusion => NO_ARRAY_FUNCTIONS,
    });

pub(crate) static ARRAY_LENGTH: Func = &define("array_length", Always(Type::I32), IfAnyArgumentIs)
    .by_engine(|call| match call.dialect {
        Postgres => atom("CARDINALITY({0})"),
        MySql | MariaDb => atom("JSON_LENGTH({0})"),
        Sqlite => atom("JSON_ARRAY_LENGTH({0})"),
        Doris | DataFusion => NO_ARRAY_FUNCTIONS,
    });

/// An element as a value of its type, given the column of a table of an array's elements.
pub(crate) static ELEMENT: Func =
    &define("element", SameType, IfAnyArgumentIs).by_engine(|call| match call.dialect {
        // JSON holds bytes in hex.
        MySql | MariaDb | Sqlite if call.argument.is_binary() => atom("UNHEX({0})"),
        // Text in JSON has no collation, so it compares exactly, whatever the other side's is.
        MariaDb if is_quoted(call.argument) => atom("{0!} COLLATE utf8mb4_nopad_bin"),
        MySql if call.argument == Type::Json => atom("CAST({0} AS JSON)"),
        MySql if is_quoted(call.argument) => atom("{0!} COLLATE utf8mb4_0900_bin"),
        Postgres | MySql | MariaDb | Sqlite | Doris | DataFusion => Written::Unchanged,
    });

fn is_quoted(ty: Type) -> bool {
    ty.is_unbounded() || ty == Type::Uuid
}

/// An array that is about to be compared as text. Another program may have stored it as `[1, 2]`.
pub(crate) static WITHOUT_SPACES: Func = &define("without_spaces", SameType, IfAnyArgumentIs)
    .by_engine(|call| match call.dialect {
        MariaDb => atom("JSON_COMPACT({0})"),
        Sqlite => atom("JSON({0})"),
        MySql => atom("CAST({0} AS JSON)"),
        Postgres | Doris | DataFusion => Written::Unchanged,
    });

/// As JSON text, `[10]` would come before `[9]`.
pub(crate) const ARRAY_ORDER: &str = "sorting arrays, or comparing them by size";
