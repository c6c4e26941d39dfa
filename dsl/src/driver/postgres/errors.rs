//! What the server's errors mean.

use std::io;

use tokio_postgres::error::SqlState;

use crate::driver::Failure;
use crate::error::{Cause, Error, ErrorKind};

#[cold]
pub(crate) fn failure(error: tokio_postgres::Error) -> Error {
    let name = error
        .as_db_error()
        .and_then(|report| report.constraint().or(report.column()))
        .map(str::to_owned);
    let failure = match error
        .as_db_error()
        .map(|report| (report.code(), report.message()))
    {
        None if error.is_closed() => Failure::Caused(Cause::CONNECTION_LOST, error.to_string()),
        None if let Some(cause) = broken_socket(&error) => {
            Failure::Caused(Cause::CONNECTION_LOST, format!("{error}: {cause}"))
        }
        None => Failure::Other(error.to_string()),
        Some((code, message)) if let Some(cause) = known_cause(code.code()) => {
            Failure::Caused(cause, format!("{message} (SQLSTATE {})", code.code()))
        }

        // Its table has changed since it was prepared. The next attempt prepares it again.
        Some((_, message)) if is_outdated_plan(&error) => Failure::Kind(
            ErrorKind::SerializationFailure,
            format!("{message} (SQLSTATE 0A000)"),
        ),
        Some((&SqlState::RAISE_EXCEPTION, _)) => Failure::Kind(
            ErrorKind::CheckViolation,
            format!("a trigger or a function raised an error (SQLSTATE P0001); {WHICH}"),
        ),
        Some((&SqlState::UNIQUE_VIOLATION | &SqlState::EXCLUSION_VIOLATION, _)) => {
            Failure::Unique(name)
        }
        Some((&SqlState::FOREIGN_KEY_VIOLATION | &SqlState::RESTRICT_VIOLATION, _)) => {
            Failure::ForeignKey(name)
        }
        Some((&SqlState::NOT_NULL_VIOLATION, _)) => Failure::NotNull(name),
        Some((code, _)) if let Some(reason) = unfit_value(code.code()) => Failure::Kind(
            ErrorKind::InvalidValue,
            format!(
                "a value was refused: {reason} (SQLSTATE {}); {WHICH}",
                code.code()
            ),
        ),
        Some((code, message)) if cannot_quote_values(code.code()) => {
            Failure::Other(format!("{message} (SQLSTATE {})", code.code()))
        }
        Some((code, _)) => Failure::Other(format!(
            "the statement failed (SQLSTATE {}); {WHICH}",
            code.code()
        )),
    };
    // The driver's own error shows only "db error", which is too little where our text points to the source.
    match (&failure, error.as_db_error()) {
        (Failure::Other(summary) | Failure::Kind(_, summary), Some(report))
            if summary.ends_with(WHICH) =>
        {
            failure.with(report.clone())
        }
        _ => failure.with(error),
    }
}

pub(super) fn is_outdated_plan(error: &tokio_postgres::Error) -> bool {
    error.as_db_error().is_some_and(|report| {
        *report.code() == SqlState::FEATURE_NOT_SUPPORTED
            && report.routine() == Some("RevalidateCachedQuery")
    })
}

/// The server's own words may quote the value, so they stay out of ours.
const WHICH: &str = "the error's source has the server's message";

fn unfit_value(code: &str) -> Option<&'static str> {
    Some(match code {
        "22001" => "it is too long for its column",
        "22003" => "a number is out of range",
        "22007" | "22008" => "it is no valid date or time",
        "22P02" => "its text does not fit its type, as with an enum that lacks that label",
        "22P05" | "22021" => "it has a character that the database cannot hold",
        // That is a division by zero.
        "22012" => return None,
        _ if code.starts_with("22") => "it is not valid there",
        _ => return None,
    })
}

fn known_cause(code: &str) -> Option<Cause> {
    Some(match code {
        "23514" => Cause::Refused(ErrorKind::CheckViolation),
        "40P01" => Cause::Refused(ErrorKind::Deadlock),
        "40001" => Cause::Refused(ErrorKind::SerializationFailure),
        // NOWAIT, or `lock_timeout`.
        "55P03" => Cause::Refused(ErrorKind::Busy),
        "57014" => Cause::Refused(ErrorKind::Timeout),
        // The server is stopping or starting, or has ended an idle session.
        "57P01" | "57P02" | "57P03" | "57P05" | "25P03" | "25P04" => Cause::CONNECTION_LOST,
        // 08P01 is a message that the server could not follow.
        _ if code.starts_with("08") && code != "08P01" => Cause::CONNECTION_LOST,
        "25P02" => Cause::Aborted,
        "25006" => Cause::ReadOnly,
        "42703" | "42501" => Cause::UnreadableColumn,
        _ => return None,
    })
}

/// The driver also reports a bad certificate, or a message that it cannot encode, as an I/O error.
fn broken_socket(error: &tokio_postgres::Error) -> Option<&io::Error> {
    std::error::Error::source(error)?
        .downcast_ref::<io::Error>()
        .filter(|cause| {
            !matches!(
                cause.kind(),
                io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput
            )
        })
}

/// Data errors quote the value, and a trigger can quote anything.
fn cannot_quote_values(code: &str) -> bool {
    const PREFIXES: [&str; 14] = [
        "08", "0A", "21", "22012", "25", "26", "28", "3", "40", "42", "53", "54", "55", "57",
    ];
    PREFIXES.iter().any(|prefix| code.starts_with(prefix))
}

impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Self {
        failure(error)
    }
}
