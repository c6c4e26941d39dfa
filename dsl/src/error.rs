//! The library's one error type.

mod kind;

use std::borrow::Cow;
use std::fmt;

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
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The engine lacks a feature, and it cannot be emulated.
    Unsupported {
        /// What the query asked for.
        feature: &'static str,
        /// The engine that lacks it.
        dialect: Dialect,
    },
    /// The query has no meaning on any engine.
    #[non_exhaustive]
    InvalidQuery {
        /// What is wrong, and what to do.
        reason: Cow<'static, str>,
    },
    /// The engine cannot hold a value exactly, so it was not sent.
    #[non_exhaustive]
    InvalidValue {
        /// The kind of value that was refused.
        reason: &'static str,
        /// The engine that cannot hold it.
        dialect: Dialect,
    },
    /// The query is larger than the library or the engine accepts.
    #[non_exhaustive]
    LimitExceeded {
        /// What was counted.
        limit: &'static str,
        /// The most that is accepted.
        max: usize,
    },
    /// A page's cursor cannot be used. It is the fault of whoever sent it.
    #[non_exhaustive]
    InvalidCursor {
        /// What is wrong with it.
        reason: &'static str,
    },
    /// A database's URL or options cannot be used.
    #[non_exhaustive]
    Configuration {
        /// What is wrong. It never shows a password.
        reason: String,
    },
    /// `fetch_one` found no row.
    NoRows,
    /// `fetch_one` or `fetch_optional` found a second row.
    TooManyRows,
    /// A value in the result does not fit its Rust type.
    #[non_exhaustive]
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
    UniqueViolation {
        /// The constraint or its columns, if the engine names them.
        constraint: Option<String>,
        /// The driver's error.
        source: BoxError,
    },
    /// A write would leave a foreign key without its row.
    #[non_exhaustive]
    ForeignKeyViolation {
        /// The constraint, if the engine names it.
        constraint: Option<String>,
        /// The driver's error.
        source: BoxError,
    },
    /// A write would leave a `NOT NULL` column without a value.
    #[non_exhaustive]
    NotNullViolation {
        /// The column, if the engine names it.
        column: Option<String>,
        /// The driver's error.
        source: BoxError,
    },
    /// `check_table` found that a struct and its live table differ.
    #[non_exhaustive]
    TableMismatch {
        /// The table's name.
        table: &'static str,
        /// One sentence for each difference.
        differences: Vec<String>,
    },
    /// A file cannot be read as its table.
    #[non_exhaustive]
    File {
        /// The file or folder.
        path: std::path::PathBuf,
        /// The cause, and the option that settles it if there is one.
        reason: String,
    },
    /// Any other failure of the engine or the connection. [`Error::kind`] tells more.
    #[non_exhaustive]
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

    /// Stands where a panic would, for a plan that the typed builders cannot produce.
    #[cold]
    pub(crate) fn malformed() -> Self {
        Self::invalid("the query's plan is malformed; this is a bug in dsl")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsupported { feature, dialect } => {
                write!(f, "{dialect} does not support {feature}")
            }
            Self::InvalidQuery { reason } => write!(f, "invalid query: {reason}"),
            Self::InvalidValue { reason, dialect } => write!(f, "{dialect} cannot hold {reason}"),
            Self::LimitExceeded { limit, max } => {
                write!(f, "the query exceeds the limit of {max} {limit}")
            }
            Self::InvalidCursor { reason } => write!(f, "the cursor cannot be used: {reason}"),
            Self::Configuration { reason } => write!(f, "cannot connect: {reason}"),
            Self::NoRows => {
                f.write_str("the query returned no row; use `fetch_optional` if that is expected")
            }
            Self::TooManyRows => f.write_str(
                "the query returned more than one row; add `limit(1)` or use `fetch_all`",
            ),
            Self::Decode {
                column,
                expected,
                found,
                ..
            } => {
                write!(
                    f,
                    "cannot read column `{column}` as `{expected}`: found {found}"
                )
            }
            Self::UniqueViolation { constraint, .. } => {
                violation(f, "a unique constraint", constraint)
            }
            Self::ForeignKeyViolation { constraint, .. } => {
                violation(f, "a foreign key", constraint)
            }
            Self::NotNullViolation { column, .. } => violation(f, "a not-null constraint", column),
            Self::TableMismatch { table, differences } => {
                write!(
                    f,
                    "table `{table}` differs from its struct: {}",
                    differences.join("; ")
                )
            }
            Self::File { path, reason } => write!(f, "cannot read {}: {reason}", path.display()),
            Self::Database { summary, .. } => write!(f, "database error: {summary}"),
        }
    }
}

fn violation(f: &mut fmt::Formatter<'_>, what: &str, name: &Option<String>) -> fmt::Result {
    write!(f, "the write violates {what}")?;
    name.iter().try_for_each(|name| write!(f, ": {name}"))
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::UniqueViolation { source, .. }
            | Self::ForeignKeyViolation { source, .. }
            | Self::NotNullViolation { source, .. }
            | Self::Database { source, .. }
            | Self::Decode {
                source: Some(source),
                ..
            } => Some(source.as_ref()),
            _ => None,
        }
    }
}
