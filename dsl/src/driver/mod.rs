//! Runs statements on each driver crate's own connections.

#[cfg(any(feature = "postgres", feature = "mysql", feature = "datafusion"))]
#[macro_use]
pub(crate) mod asynchronous;
#[cfg(any(feature = "sqlite", feature = "postgres", feature = "mysql"))]
mod check;
#[cfg(feature = "mysql")]
pub mod mysql;
#[cfg(feature = "postgres")]
pub mod postgres;
pub(crate) mod sink;
#[cfg(feature = "sqlite")]
pub mod sqlite;

#[cfg(any(feature = "sqlite", feature = "postgres", feature = "mysql"))]
use crate::error::{BoxError, Error};

/// What a driver's error means, on any engine.
#[cfg(any(feature = "sqlite", feature = "postgres", feature = "mysql"))]
enum Failure {
    Unique,
    ForeignKey,
    NotNull,
    /// With a summary that holds no bound value.
    Other(String),
}

#[cfg(any(feature = "sqlite", feature = "postgres", feature = "mysql"))]
impl Failure {
    fn with(self, source: impl Into<BoxError>) -> Error {
        let source = source.into();
        match self {
            Self::Unique => Error::UniqueViolation { source },
            Self::ForeignKey => Error::ForeignKeyViolation { source },
            Self::NotNull => Error::NotNullViolation { source },
            Self::Other(summary) => Error::Database { summary, source },
        }
    }
}
