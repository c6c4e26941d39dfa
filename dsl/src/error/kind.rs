//! What an error means, whichever engine gave it.

use super::Error;

/// The kind of an [`Error`], from [`Error::kind`]. It is the same for the same failure on every engine.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// See [`Error::Unsupported`].
    Unsupported,
    /// See [`Error::InvalidQuery`].
    InvalidQuery,
    /// See [`Error::InvalidValue`]. A server may also refuse a value as too long, out of range or malformed.
    InvalidValue,
    /// See [`Error::LimitExceeded`].
    LimitExceeded,
    /// See [`Error::InvalidCursor`].
    InvalidCursor,
    /// See [`Error::Configuration`].
    Configuration,
    /// See [`Error::NoRows`].
    NoRows,
    /// See [`Error::TooManyRows`].
    TooManyRows,
    /// See [`Error::Decode`].
    Decode,
    /// See [`Error::TableMismatch`].
    TableMismatch,
    /// See [`Error::Migration`].
    Migration,
    /// See [`Error::File`].
    File,
    /// See [`Error::UniqueViolation`].
    UniqueViolation,
    /// See [`Error::ForeignKeyViolation`].
    ForeignKeyViolation,
    /// See [`Error::NotNullViolation`].
    NotNullViolation,
    /// A write would break a `CHECK` constraint, or a trigger has raised an error.
    CheckViolation,
    /// Two transactions waited for each other, and the engine ended this one.
    Deadlock,
    /// Another transaction changed what this one had read, and the isolation level forbids that.
    SerializationFailure,
    /// Another connection holds a lock, and the wait for it ran out or was not allowed.
    Busy,
    /// A statement ran out of time or was cancelled on the server, or no pooled connection came free in time.
    Timeout,
    /// The server cannot be reached, or went away. A write or a commit that was under way may have been carried out.
    ConnectionLost,
    /// Any other failure of the engine or its driver. A later release may give some of these a kind of their own.
    Other,
}

impl ErrorKind {
    /// Whether the same work may well succeed if its whole transaction is run again.
    /// These are `Deadlock`, `SerializationFailure` and `Busy`.
    pub fn is_retryable(self) -> bool {
        matches!(
            self,
            Self::Deadlock | Self::SerializationFailure | Self::Busy
        )
    }
}

/// What is known about an [`Error::Database`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// The engine refused the statement, or it was never sent.
    Refused(ErrorKind),
    /// No answer came, so the server may have carried the statement out, or may yet.
    Unanswered(ErrorKind),
    /// A column does not exist, or the role may not read it.
    UnreadableColumn,
    /// An earlier error has aborted the transaction.
    Aborted,
    /// The server takes no writes.
    ReadOnly,
    /// The server holds as many prepared statements as it may.
    TooManyStatements,
}

impl Cause {
    pub(crate) const OTHER: Self = Self::Refused(ErrorKind::Other);
    pub(crate) const CONNECTION_LOST: Self = Self::Unanswered(ErrorKind::ConnectionLost);
}

impl Error {
    /// What went wrong, in a form that is easy to match.
    ///
    /// ```
    /// fn status(error: &dsl::Error) -> u16 {
    ///     match error.kind() {
    ///         dsl::ErrorKind::NoRows => 404,
    ///         dsl::ErrorKind::UniqueViolation => 409,
    ///         dsl::ErrorKind::Timeout | dsl::ErrorKind::ConnectionLost => 503,
    ///         _ => 500,
    ///     }
    /// }
    /// assert_eq!(status(&dsl::Error::NoRows), 404);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Unsupported { .. } => ErrorKind::Unsupported,
            Self::InvalidQuery { .. } => ErrorKind::InvalidQuery,
            Self::InvalidValue { .. } => ErrorKind::InvalidValue,
            Self::LimitExceeded { .. } => ErrorKind::LimitExceeded,
            Self::InvalidCursor { .. } => ErrorKind::InvalidCursor,
            Self::Configuration { .. } => ErrorKind::Configuration,
            Self::Decode { .. } => ErrorKind::Decode,
            Self::TableMismatch { .. } => ErrorKind::TableMismatch,
            Self::Migration { .. } => ErrorKind::Migration,
            Self::File { .. } => ErrorKind::File,
            Self::UniqueViolation { .. } => ErrorKind::UniqueViolation,
            Self::ForeignKeyViolation { .. } => ErrorKind::ForeignKeyViolation,
            Self::NotNullViolation { .. } => ErrorKind::NotNullViolation,
            Self::NoRows => ErrorKind::NoRows,
            Self::TooManyRows => ErrorKind::TooManyRows,
            Self::Database { __cause, .. } => match __cause {
                Cause::Refused(kind) | Cause::Unanswered(kind) => *kind,
                Cause::UnreadableColumn
                | Cause::Aborted
                | Cause::ReadOnly
                | Cause::TooManyStatements => ErrorKind::Other,
            },
        }
    }

    /// See [`ErrorKind::is_retryable`].
    pub fn is_retryable(&self) -> bool {
        self.kind().is_retryable()
    }

    pub(crate) fn is_caused_by(&self, cause: Cause) -> bool {
        matches!(self, Self::Database { __cause, .. } if *__cause == cause)
    }

    pub(crate) fn is_unanswered(&self) -> bool {
        matches!(
            self,
            Self::Database {
                __cause: Cause::Unanswered(_),
                ..
            }
        )
    }

    /// A failure that we found ourselves, so that no driver's error stands behind it.
    #[cold]
    pub(crate) fn found(cause: Cause, summary: impl Into<String>) -> Self {
        let summary = summary.into();
        Self::Database {
            source: summary.as_str().into(),
            summary,
            __cause: cause,
        }
    }
}
