//! Typed SQL queries that render to compact SQL, for SQLite, PostgreSQL, MariaDB/MySQL and files.
//!
//! Derive [`Table`] for a struct, build a [`SelectBuilder`] from it, and run that on your driver's
//! own connection or render it with `to_sql`.
//!
//! ```
//! use dsl::prelude::*;
//!
//! #[derive(Table)]
//! #[dsl(table = "users")]
//! struct User {
//!     #[dsl(primary_key, generated)]
//!     id: i64,
//!     name: String,
//!     boss: Option<i64>,
//! }
//!
//! let with_boss: SelectBuilder<(String, Option<String>)> = User::query()
//!     .left_join(User::query(), |(u, b)| u.boss.eq(b.id))
//!     .select(|(u, b)| (u.name, b.name));
//!
//! assert_eq!(
//!     with_boss.to_sql(Dialect::Sqlite)?.text(),
//!     r#"SELECT
//!   t0."name" AS t0_name,
//!   t1."name" AS t1_name
//! FROM "users" t0
//! LEFT JOIN "users" t1 ON t0."boss" = t1."id""#
//! );
//! # Ok::<(), dsl::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | Describe tables and results | the derives [`Table`](macro@Table), [`Row`](macro@Row) and [`SqlType`](macro@SqlType) |
//! | Filter, join, group and page | [`SelectBuilder`] |
//! | Compute values | [`Expression`] |
//! | Insert, update and delete | the trait [`Table`](trait@Table) |
//! | Write some columns from a struct | the derive [`Form`](macro@Form) |
//! | Write SQL of your own | [`raw`], [`Function`], [`raw_query`] and [`raw_statement`] |
//! | Render once, run often | [`prepare`] |
//!
//! # Features
//!
//! None is on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `sqlite` | `sqlite::Executor` on `rusqlite`, with SQLite bundled |
//! | `sqlite-system` | the same, linked to the system's SQLite, which should be 3.46 or later |
//! | `postgres` | `postgres::Executor` on `tokio_postgres` |
//! | `deadpool-postgres` | the same on its pooled clients, and `.cached()` |
//! | `mysql` | `mysql::Executor` on `mysql_async`, for MariaDB, MySQL and Doris |
//! | `datafusion` | `datafusion::Executor` on DataFusion, for CSV, JSON and Parquet |
//! | `database` | `Database`, one async handle with a pool and transactions, over whichever of `sqlite`, `postgres` and `mysql` are on, and `blocking::Database` |
//! | `tls` | TLS for a `Database`, as its URL asks |
//! | `tracing` | a span for each statement, and a warning for a slow one |
//! | `cli` | the program `dsl`, which writes structs for the tables of a database |
//! | `regex` | `matches` on SQLite, which has no regular expressions of its own |
//! | `migrate` | `migrations!` and `Database::migrate` |
//! | `cache` | `cache::Cache`, a cache of results |
//! | `chrono`, `jiff`, `time`, `uuid`, `rust_decimal`, `serde_json` | those crates' types as column types |
//!
//! Each driver's crate is re-exported, as in `dsl::rusqlite`.
#![warn(missing_docs, missing_debug_implementations)]
#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::unreachable,
    clippy::indexing_slicing
)]
// Shared code serves each driver a little. The build with all features is the one that finds dead code.
#![cfg_attr(
    not(all(
        feature = "sqlite-system",
        feature = "deadpool-postgres",
        feature = "mysql",
        feature = "datafusion",
        feature = "cache",
        feature = "cli",
        feature = "tracing"
    )),
    allow(dead_code, unused_imports, unused_macros)
)]

#[macro_use]
mod macros;

#[cfg(feature = "cli")]
mod cli;
mod derives;
mod dialect;
mod dialect_name;
#[macro_use]
mod driver;
#[cfg(all(
    feature = "database",
    any(feature = "sqlite-system", feature = "postgres", feature = "mysql")
))]
pub mod blocking;
#[cfg(feature = "cache")]
pub mod cache;
#[cfg(all(
    feature = "database",
    any(feature = "sqlite-system", feature = "postgres", feature = "mysql")
))]
pub mod database;
mod error;
mod execute;
mod expr;

#[cfg(feature = "datafusion")]
#[path = "files/mod.rs"]
pub mod datafusion;
#[cfg(all(
    feature = "migrate",
    any(feature = "sqlite-system", feature = "postgres", feature = "mysql")
))]
mod migrate;
mod plan;
pub mod prelude;
mod query;
mod render;
mod rewrite;
mod schema;
mod types;
mod words;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run as __run_program;
#[cfg(all(
    feature = "database",
    any(feature = "sqlite-system", feature = "postgres", feature = "mysql")
))]
pub use database::Database;
pub use derives::{Form, Row, SqlType, Table};
pub use dialect_name::Dialect;
#[cfg(feature = "_async")]
pub use driver::asynchronous::RowStream;
pub use error::{BoxError, Error, ErrorKind, Result};
pub use execute::batch::{Batch, Batched};
#[cfg(feature = "_driver")]
pub use execute::paging::{Cursor, Page};
pub use execute::prepared::{Bound, Prepared, prepare};
pub use execute::sql::{Sql, to_sql};
pub use execute::statement::{Fetch, Run, Statement};
pub use expr::aggregate::{AggregateMethods, count};
pub use expr::array::ArrayMethods;
pub use expr::case::{Case, when};
pub use expr::compare::CompareMethods;
pub use expr::convert::ValueMethods;
#[cfg(feature = "chrono")]
pub use expr::date::DateMethods;
pub use expr::expression::{Expr, Expression, Predicate, lit, null};
pub use expr::extremes::{greatest, least};
pub use expr::function::Function;
#[cfg(feature = "serde_json")]
pub use expr::json::JsonMethods;
pub use expr::kind::{Aggregate, Constant, Kind, PerRow, Windowed};
pub use expr::logic::{LogicMethods, all, any};
#[cfg(feature = "chrono")]
pub use expr::now::{Now, now};
pub use expr::number::NumberMethods;
pub use expr::operand::{Condition, Operand};
pub use expr::param::Param;
pub use expr::raw::{raw, raw_aggregate};
pub use expr::rollup::{Rollup, is_rolled_up, rollup};
pub use expr::selection::Selection;
pub use expr::sort::{SortKey, SortKeys};
pub use expr::template::{RawTemplate, TrustedSql, trusted_sql};
pub use expr::text::TextMethods;
pub use expr::window::{
    Window, WindowFunction, dense_rank, ntile, percent_rank, rank, row_number, window,
};
#[cfg(all(
    feature = "migrate",
    any(feature = "sqlite-system", feature = "postgres", feature = "mysql")
))]
pub use migrate::Migrations;
pub use plan::call::FrameBound;
pub use plan::inspect::{SubqueryInfo, SubqueryKind, TableName};
pub use query::assignment::{Assignment, Assignments};
pub use query::change::{Delete, Filtered, Unfiltered, Update};
pub use query::conflict::{OnAnyConflict, OnConflict};
pub use query::form::Form;
pub use query::insert::{Insert, Insertable};
pub use query::join::Append;
pub use query::joined_update::JoinedUpdate;
pub use query::key::KeyOf;
pub use query::own_sql::{RawStatement, raw_query, raw_statement};
pub use query::relation::{BelongingTo, BelongsTo};
pub use query::returning::Returning;
pub use query::select::{SelectBuilder, select};
pub use query::subquery::TupleMethods;
pub use query::table::Table;
pub use query::update_many::UpdateMany;
pub use query::values::{series, values};
pub use query::with::{RowMethods, With};
pub use types::array::Array;
pub use types::column::Column;
#[cfg(feature = "serde_json")]
pub use types::json::Json;
pub use types::nullness::{NotNull, Nullable, Nullness, Value};
pub use types::row::Row;
pub use types::sql_type::{Builtin, SqlType};
#[cfg(feature = "uuid")]
pub use types::uuid::UuidBytes;
pub use types::value::SqlValue;

#[cfg(feature = "deadpool-postgres")]
pub use ::deadpool_postgres;

#[cfg(feature = "mysql")]
pub use {::mysql_async, driver::mysql};
#[cfg(feature = "sqlite-system")]
pub use {::rusqlite, driver::sqlite};
#[cfg(feature = "postgres")]
pub use {::tokio_postgres, driver::postgres};

/// For generated code only. It changes without notice.
#[doc(hidden)]
pub mod __private {
    pub use std::option::Option::{self, None, Some};
    pub use std::result::Result::{self, Err, Ok};
    pub use std::string::String;

    #[cfg(feature = "migrate")]
    pub use dsl_macros::migrations;

    pub use crate::expr::selection::{ClassOf, Field, Items};
    pub use crate::query::form::{Values, table_columns};
    pub use crate::query::insert::{InsertFrom, NewRow};
    pub use crate::query::key::{parent, table_of};
    pub use crate::query::relation::{One, References, Several, TableRow};
    pub use crate::query::required::{AndMore, Branch, Leaf, Named, digit, is_computed, missing};
    pub use crate::schema::TableDef;
    pub use crate::schema::constraint::{
        Constraint, DefaultValue, Later, OnDelete, check_reference, constant_default, default_fits,
        is_nullable, is_plain_text,
    };
    pub use crate::types::array::Element;
    pub use crate::types::column::Cursor;
    pub use crate::types::definition::{ColumnDef, Filled, Name, Type, TypeDef, Variants};
    pub use crate::types::field::{
        Check, FieldType, StandsFor, Then, Wraps, content, field, named_type, row_field,
    };
    pub use crate::types::nesting::{
        ColumnSink, first_witness, push_column, push_row, total_width,
    };
    pub use crate::types::reader::{Cells, Decoded, Reader};
    pub use crate::types::row::{Described, Single, column, describe_field};
    pub use crate::types::shape::Composite;
    pub use crate::types::stored_form::StoredForm;
    pub use std::vec::Vec;
}
