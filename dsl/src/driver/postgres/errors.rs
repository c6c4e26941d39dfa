//! What the server's errors mean.

use tokio_postgres::error::SqlState;

use crate::driver::Failure;
use crate::error::{Cause, Error};

#[cold]
pub(crate) fn failure(error: tokio_postgres::Error) -> Error {
    let name = error
        .as_db_error()
        .and_then(|report| report.constraint().or(report.column()))
        .map(str::to_owned);
    match error
        .as_db_error()
        .map(|report| (report.code(), report.message()))
    {
        None if error.is_closed() => Failure::Caused(Cause::ConnectionLost, error.to_string()),
        None => Failure::Other(error.to_string()),
        Some((
            code @ (&SqlState::UNDEFINED_COLUMN | &SqlState::INSUFFICIENT_PRIVILEGE),
            message,
        )) => Failure::Caused(
            Cause::UnreadableColumn,
            format!("{message} (SQLSTATE {})", code.code()),
        ),
        Some((&SqlState::UNIQUE_VIOLATION, _)) => Failure::Unique(name),
        Some((&SqlState::FOREIGN_KEY_VIOLATION | &SqlState::RESTRICT_VIOLATION, _)) => {
            Failure::ForeignKey(name)
        }
        Some((&SqlState::NOT_NULL_VIOLATION, _)) => Failure::NotNull(name),
        Some((code, message)) if cannot_quote_values(code.code()) => {
            Failure::Other(format!("{message} (SQLSTATE {})", code.code()))
        }
        Some((code, _)) => Failure::Other(format!(
            "a value was refused (SQLSTATE {}); the error's source says which",
            code.code()
        )),
    }
    .with(error)
}

/// Data errors quote the value, and a trigger can quote anything.
fn cannot_quote_values(code: &str) -> bool {
    const PREFIXES: [&str; 16] = [
        "08", "0A", "21", "22001", "22012", "23514", "25", "26", "28", "3", "40", "42", "53", "54",
        "55", "57",
    ];
    PREFIXES.iter().any(|prefix| code.starts_with(prefix))
}

impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Self {
        failure(error)
    }
}
