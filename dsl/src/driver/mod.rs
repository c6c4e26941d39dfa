//! Transport: one module for each driver crate, which carries statements and rows over its connections.

#[cfg(feature = "_async")]
pub(crate) mod asynchronous;
#[macro_use]
mod methods;

#[cfg(feature = "datafusion")]
pub(crate) mod datafusion;
#[cfg(feature = "mysql")]
pub mod mysql;
#[cfg(feature = "postgres")]
pub mod postgres;

#[cfg(feature = "sqlite-system")]
pub mod sqlite;

use crate::error::{BoxError, Cause, Error, ErrorKind};

/// What a driver's error means, on any engine.
enum Failure {
    Unique(Option<String>),
    ForeignKey(Option<String>),
    NotNull(Option<String>),
    /// With a summary that holds no bound value.
    Other(String),
    /// The same, for a cause that the library acts on.
    Caused(Cause, String),
    /// The same, for a refusal that has a kind of its own.
    Kind(ErrorKind, String),
}

impl Failure {
    fn with(self, source: impl Into<BoxError>) -> Error {
        let source = source.into();
        match self {
            Self::Unique(constraint) => Error::UniqueViolation { constraint, source },
            Self::ForeignKey(constraint) => Error::ForeignKeyViolation { constraint, source },
            Self::NotNull(column) => Error::NotNullViolation { column, source },
            Self::Other(summary) => Self::Caused(Cause::OTHER, summary).with(source),
            Self::Kind(kind, summary) => Self::Caused(Cause::Refused(kind), summary).with(source),
            Self::Caused(cause, summary) => Error::Database {
                summary,
                source,
                __cause: cause,
            },
        }
    }
}
