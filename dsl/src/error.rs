//! The library's one error type.

mod kind;

use std::borrow::Cow;

use crate::dialect_name::Dialect;
pub use kind::{Cause, ErrorKind};

/// Any error that a driver or a hand-written [`SqlType`](crate::SqlType) can report.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// A `Result` whose error is this library's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a query could not be rendered, run or decoded.
///
/// The `Display` text holds no bound values, so it is safe to log. The driver's own error, which
/// may hold them, is the [`source`](std::error::Error::source). `?` converts a driver's error, such
/// as that of a commit, into this one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The engine lacks a feature, and it cannot be emulated.
    #[error("{dialect} does not support {feature}")]
    Unsupported {
        /// What the query asked for.
        feature: &'static str,
        /// The engine that lacks it.
        dialect: Dialect,
    },
    /// The query has no meaning on any engine.
    #[non_exhaustive]
    #[error("invalid query: {reason}")]
    InvalidQuery {
        /// What is wrong, and what to do.
        reason: Cow<'static, str>,
    },
    /// The engine cannot hold a value exactly, so it was not sent.
    #[non_exhaustive]
    #[error("{dialect} cannot hold {reason}")]
    InvalidValue {
        /// The kind of value that was refused.
        reason: &'static str,
        /// The engine that cannot hold it.
        dialect: Dialect,
    },
    /// The query is larger than the library or the engine accepts.
    ///
    /// | What | Most |
    /// |---|---|
    /// | Nested operators; a run of `and` or of `or` counts once | 256 |
    /// | Nested queries: subqueries, CTEs, and right sides of joins and set operations | 40 |
    /// | Nested subqueries in FROM, as from repeated `limit(..).filter(..)` | 60 |
    /// | Nested subqueries in the whole SQL | 62 |
    /// | Tables in one join | 61 |
    /// | Queries in one set operation | 500 |
    /// | Tables, counting a CTE's at each use, on MariaDB and DataFusion | 2,000 |
    /// | The same on MySQL | 500 |
    /// | Bound values on SQLite | 32,766 |
    /// | Bound values on DataFusion | 200,000 |
    /// | Bound values elsewhere | 65,535 |
    /// | Uses of a recursive CTE in one value or condition of a write, on MariaDB | 10 |
    /// | Steps and operators | 2,000,000 |
    /// | SQL text | 32 MiB |
    ///
    /// `is_in` takes longer lists, except on Doris and DataFusion. An emulated full join repeats both its sides, so each one in a
    /// chain doubles the query. Within these limits a 2 MB stack is enough, even unoptimised.
    #[non_exhaustive]
    #[error("the query exceeds the limit of {max} {limit}")]
    LimitExceeded {
        /// What was counted.
        limit: &'static str,
        /// The most that is accepted.
        max: usize,
    },
    /// A page's cursor cannot be used. It is the fault of whoever sent it.
    #[non_exhaustive]
    #[error("the cursor cannot be used: {reason}")]
    InvalidCursor {
        /// What is wrong with it.
        reason: &'static str,
    },
    /// A database's URL or options cannot be used.
    #[non_exhaustive]
    #[error("cannot connect: {reason}")]
    Configuration {
        /// What is wrong. It never shows a password.
        reason: String,
    },
    /// `fetch_one` found no row.
    #[error("the query returned no row; use `fetch_optional` if that is expected")]
    NoRows,
    /// `fetch_one` or `fetch_optional` found a second row.
    #[error("the query returned more than one row; add `limit(1)` or use `fetch_all`")]
    TooManyRows,
    /// A value in the result does not fit its Rust type.
    #[non_exhaustive]
    #[error("cannot read column `{column}` as `{expected}`: found {found}")]
    Decode {
        /// The column's name.
        column: String,
        /// The Rust type.
        expected: &'static str,
        /// What the engine returned.
        found: String,
        /// Why a conversion failed, if one was tried.
        source: Option<BoxError>,
    },
    /// A write would repeat a primary key or a unique value.
    #[non_exhaustive]
    #[error("the write violates a unique constraint{}", named(.constraint))]
    UniqueViolation {
        /// The constraint or its columns, if the engine names them.
        constraint: Option<String>,
        /// The driver's error.
        source: BoxError,
    },
    /// A write would leave a foreign key without its row.
    #[non_exhaustive]
    #[error("the write violates a foreign key{}", named(.constraint))]
    ForeignKeyViolation {
        /// The constraint, if the engine names it.
        constraint: Option<String>,
        /// The driver's error.
        source: BoxError,
    },
    /// A write would leave a `NOT NULL` column without a value.
    #[non_exhaustive]
    #[error("the write violates a not-null constraint{}", named(.column))]
    NotNullViolation {
        /// The column, if the engine names it.
        column: Option<String>,
        /// The driver's error.
        source: BoxError,
    },
    /// `check_table` found that a struct and its live table differ.
    #[non_exhaustive]
    #[error("table `{table}` differs from its struct: {}", .differences.join("; "))]
    TableMismatch {
        /// The table's name.
        table: &'static str,
        /// One sentence for each difference.
        differences: Vec<String>,
    },
    /// A migration is malformed, does not match the database's history, or has failed.
    #[non_exhaustive]
    #[error("{}{reason}", .migration.iter().map(|name| format!("migration `{name}`: ")).collect::<String>())]
    Migration {
        /// Its name, if one is to blame.
        migration: Option<String>,
        /// The step or the line, and the cause.
        reason: String,
        /// The error of the statement that failed, if one did.
        source: Option<Box<Error>>,
    },
    /// A file cannot be read as its table.
    #[non_exhaustive]
    #[error("cannot read {}: {reason}", .path.display())]
    File {
        /// The file or folder.
        path: std::path::PathBuf,
        /// The cause, and the option that settles it if there is one.
        reason: String,
    },
    /// Any other failure of the engine or the connection. [`Error::kind`] tells more.
    #[non_exhaustive]
    #[error("database error: {summary}")]
    Database {
        /// The part of the driver's report that cannot hold a bound value.
        summary: String,
        /// The driver's error.
        source: BoxError,
        #[doc(hidden)]
        __cause: Cause,
    },
}

impl Error {
    #[cold]
    pub(crate) fn invalid(reason: impl Into<Cow<'static, str>>) -> Self {
        Self::InvalidQuery {
            reason: reason.into(),
        }
    }

    #[cold]
    pub(crate) fn configuration(reason: impl Into<String>) -> Self {
        Self::Configuration {
            reason: reason.into(),
        }
    }

    /// A step of a migration cannot run. The runner adds which it is.
    #[cfg(feature = "migrate")]
    pub(crate) fn unsound(reason: impl Into<String>) -> Self {
        Self::Migration {
            migration: None,
            reason: reason.into(),
            source: None,
        }
    }

    /// Stands where a panic would, for a plan that the typed builders cannot produce.
    #[cold]
    pub(crate) fn malformed() -> Self {
        Self::invalid("the query's plan is malformed; this is a bug in dsl")
    }
}

fn named(name: &Option<String>) -> String {
    name.iter().map(|name| format!(": {name}")).collect()
}
