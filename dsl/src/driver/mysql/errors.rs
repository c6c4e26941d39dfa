//! What the server's errors mean.

use crate::dialect_name::Dialect;
use crate::driver::Failure;
use crate::error::{Cause, Error, ErrorKind};
use crate::execute::job::Call;
use crate::plan::write::Action;

/// The error of a statement that was run.
pub(super) fn failure_of(error: mysql_async::Error, call: Call<'_>, dialect: Dialect) -> Error {
    /// "Subquery returns more than 1 row", by which an upsert fails when it hits another unique key.
    const KEY_GUARD: u16 = 1242;
    let is_upsert = call.write.is_some_and(|write| {
        matches!(
            write.action,
            Action::Insert {
                conflict: Some(_),
                ..
            }
        )
    });
    match &error {
        mysql_async::Error::Server(report) if is_upsert && report.code == KEY_GUARD => {
            Failure::Unique(None).with(error)
        }
        _ => match failure(error) {
            // MySQL puts the table's name before the key's.
            Error::UniqueViolation {
                constraint: Some(name),
                source,
            } if dialect == Dialect::MySql => {
                let own_key = call
                    .write
                    .and_then(|write| name.strip_prefix(write.table.name)?.strip_prefix('.'));
                let key = own_key.or_else(|| Some(name.split_once('.')?.1));
                Error::UniqueViolation {
                    constraint: Some(key.unwrap_or(&name).to_owned()),
                    source,
                }
            }
            other => other,
        },
    }
}

/// Doris forwards a write from a follower node to its master, but not a prepared one. We send values
/// only as parameters, so the error says where to connect.
pub(super) fn failure_to_prepare(
    error: mysql_async::Error,
    call: Call<'_>,
    dialect: Dialect,
) -> Error {
    match &error {
        mysql_async::Error::Server(report) if dialect == Dialect::Doris && call.write.is_some() => {
            let summary = format!(
                "{} (error {}); only Doris's master node prepares a write, so if this is a follower, connect to the master",
                report.message, report.code
            );
            Failure::Other(summary).with(error)
        }
        _ => failure(error),
    }
}

/// The name of a key or a column. A repeated value comes before it.
fn last_quoted(message: &str) -> Option<String> {
    let is_known_form = message.starts_with("Duplicate entry")
        || message.starts_with("Column")
        || message.starts_with("Field");
    message
        .trim_end_matches(" doesn't have a default value")
        .rsplit('\'')
        .nth(1)
        .filter(|_| is_known_form)
        .map(str::to_owned)
}

pub(super) fn not_utf8() -> Error {
    Error::found(Cause::OTHER, "the session's character set is not `utf8mb4`")
}

pub(super) fn cut_short(detail: String) -> Error {
    Failure::Other(format!(
        "the server may have cut the result short: {detail}"
    ))
    .with(detail)
}

/// Where two numbers mean the same, the first is MariaDB's and the second MySQL's.
fn known_cause(code: u16) -> Option<Cause> {
    Some(match code {
        4025 | 3819 => Cause::Refused(ErrorKind::CheckViolation),
        // A value is out of its column's range, no label of its enum, or too long.
        1264 | 1265 | 1406 => Cause::Refused(ErrorKind::InvalidValue),
        1213 => Cause::Refused(ErrorKind::Deadlock),
        // Under `innodb_snapshot_isolation`, a row has changed since it was read.
        1020 => Cause::Refused(ErrorKind::SerializationFailure),
        // The wait for a lock ran out, or NOWAIT forbade it.
        1205 | 3572 => Cause::Refused(ErrorKind::Busy),
        // The statement's time ran out, or it was cancelled.
        1969 | 3024 | 1317 => Cause::Refused(ErrorKind::Timeout),
        // The server is stopping, or has closed this connection.
        1053 | 1927 | 4031 => Cause::CONNECTION_LOST,
        1290 | 1792 | 1836 => Cause::ReadOnly,
        1461 => Cause::TooManyStatements,
        // An unknown column, or no right to read a table or one of its columns.
        1054 | 1142 | 1143 => Cause::UnreadableColumn,
        _ => return None,
    })
}

/// The server's own words may quote a value, so they stay out of ours.
const WHICH: &str = "the error's source has the server's message";

#[cold]
pub(crate) fn failure(error: mysql_async::Error) -> Error {
    match &error {
        mysql_async::Error::Server(report) => match report.code {
            1022 | 1062 | 1586 => Failure::Unique(last_quoted(&report.message)),
            1216 | 1217 | 1451 | 1452 => Failure::ForeignKey(
                report
                    .message
                    .split_once("CONSTRAINT ")
                    .and_then(|(_, rest)| Some(rest.split(['`', '"']).nth(1)?.to_owned())),
            ),
            1048 | 1364 => Failure::NotNull(last_quoted(&report.message)),
            code if let Some(cause) = known_cause(code) => {
                Failure::Caused(cause, format!("{} (error {code})", report.message))
            }
            1644 => Failure::Kind(ErrorKind::CheckViolation, format!("a trigger or a routine raised an error (SQLSTATE {}); {WHICH}", report.state)),
            // These name a column, a user or a limit, never a value.
            code if report.state.starts_with("42") || [1040, 1045, 1365, 1524].contains(&code) => {
                Failure::Other(format!("{} (error {code})", report.message))
            }
            // A malformed value, or an overflow. The server's message quotes it.
            code @ (1292 | 1366 | 1367 | 1690 | 3140 | 3141 | 3157 | 3854) => Failure::Kind(
                ErrorKind::InvalidValue,
                format!("a value does not fit its type (error {code}); {WHICH}"),
            ),
            code @ 3685..=3700 => Failure::Other(format!("the regular expression is not valid, or takes too long to match (error {code}); {WHICH}")),
            1038 => Failure::Kind(
                ErrorKind::LimitExceeded,
                "a row is too large to sort (error 1038); select fewer columns".to_owned(),
            ),
            code => Failure::Other(format!("error {code} (SQLSTATE {}); {WHICH}", report.state)),
        },
        // The driver reports a bad certificate as an I/O error.
        mysql_async::Error::Io(mysql_async::IoError::Io(cause))
            if cause.kind() == std::io::ErrorKind::InvalidData =>
        {
            Failure::Other(format!("the connection failed: {cause}"))
        }
        mysql_async::Error::Driver(mysql_async::DriverError::NoClientSslFlagFromServer) => {
            Failure::Other("the server does not support TLS".to_owned())
        }
        mysql_async::Error::Driver(mysql_async::DriverError::UnknownAuthPlugin { name }) => Failure::Other(format!(
            "the server asks to log in with `{name}`, which the driver lacks; MySQL may also do that for a user who does not exist"
        )),
        mysql_async::Error::Io(cause) => Failure::Caused(
            Cause::CONNECTION_LOST,
            format!("the connection failed: {cause}"),
        ),
        mysql_async::Error::Driver(mysql_async::DriverError::ConnectionClosed) => Failure::Caused(
            Cause::CONNECTION_LOST,
            "the connection is closed, or an earlier call on it was dropped half way".to_owned(),
        ),
        _ => Failure::Other("the driver failed; the error's source says why".to_owned()),
    }
    .with(error)
}

impl From<mysql_async::Error> for Error {
    fn from(error: mysql_async::Error) -> Self {
        failure(error)
    }
}
