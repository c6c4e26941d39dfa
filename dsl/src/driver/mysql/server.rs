//! The server's habits: limits that cut a result with a mere warning, its row counts, and its errors.

use std::borrow::Cow;

use mysql_async::prelude::Queryable;

use super::Connection;
use crate::dialect::Dialect;
use crate::driver::Failure;
use crate::error::{Error, Result};
use crate::plan::write::{Action, Plan};
use crate::render::{Rendered, Strains};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Read,
    Update,
    Upsert { updates: bool },
    OtherWrite,
}

impl Purpose {
    pub(crate) fn of(plan: Plan<'_>) -> Self {
        let Plan::Write(write) = plan else {
            return Self::Read;
        };
        match write.action {
            Action::Update { .. } => Self::Update,
            Action::Insert {
                conflict: Some(_), ..
            } => Self::Upsert {
                updates: !write.assignments.is_empty(),
            },
            _ => Self::OtherWrite,
        }
    }

    /// The server counts an unchanged row as 0, and an upserted one as 2. Its summary, in any
    /// language, starts with the rows matched or sent.
    pub(super) fn count(self, affected: u64, summary: &str) -> u64 {
        let first_number = || {
            summary
                .split(|letter: char| !letter.is_ascii_digit())
                .find_map(|digits| digits.parse().ok())
        };
        match self {
            Self::Update => first_number().unwrap_or(affected),
            Self::Upsert { updates: true } => first_number().unwrap_or(1),
            _ => affected,
        }
    }

    /// An upsert's guard fails with "subquery returns more than 1 row".
    pub(super) fn failure(self, error: mysql_async::Error) -> Error {
        match (&error, self) {
            (mysql_async::Error::Server(report), Self::Upsert { .. }) if report.code == 1242 => {
                Failure::Unique(None).with(error)
            }
            _ => failure(error),
        }
    }
}

/// Lifts MariaDB's limits for one statement, and makes it refuse a value that it would otherwise change.
pub(super) fn with_settings(
    rendered: &Rendered,
    purpose: Purpose,
    dialect: Dialect,
) -> Cow<'_, str> {
    let Strains {
        joins_text,
        sorts_text,
        recurses,
        looks_up_text,
        nests: _,
    } = rendered.strains;
    let settings = [
        (joins_text, "group_concat_max_len = 1073741824"),
        (
            sorts_text,
            "max_sort_length = 16384, sort_buffer_size = 8388608",
        ),
        (recurses, "max_recursive_iterations = 4294967295"),
        // The cache would give `A` the result for `a`, where the outer column's collation calls them equal.
        (looks_up_text, "optimizer_switch = 'subquery_cache=off'"),
        (
            purpose != Purpose::Read,
            "sql_mode = CONCAT(@@sql_mode, ',STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO')",
        ),
    ];
    let settings: Vec<_> = settings
        .into_iter()
        .filter(|(needed, _)| *needed && dialect == Dialect::MariaDb)
        .map(|(_, setting)| setting)
        .collect();
    if settings.is_empty() {
        Cow::Borrowed(&rendered.text)
    } else {
        Cow::Owned(format!(
            "SET STATEMENT {} FOR {}",
            settings.join(", "),
            rendered.text
        ))
    }
}

pub(super) async fn refuse_cut_result<C: Connection>(conn: &mut C, strains: Strains) -> Result<()> {
    /// GROUP_CONCAT was cut, a result outgrew the packet, or a recursion was stopped.
    const CUT: [u16; 3] = [1260, 1301, 1931];
    if !(strains.joins_text || strains.recurses) || conn.conn().get_warnings() == 0 {
        return Ok(());
    }
    let warnings: Vec<mysql_async::Row> = conn
        .driver()
        .query("SHOW WARNINGS")
        .await
        .map_err(failure)?;
    let mut codes = warnings
        .iter()
        .filter_map(|warning| warning.get_opt::<u16, _>(1)?.ok());
    codes
        .find(|code| CUT.contains(code))
        .map_or(Ok(()), |code| {
            Err(cut_short(format!(
                "warning {code}; raise `group_concat_max_len` or `max_allowed_packet`"
            )))
        })
}

/// The name of a key or a column. A repeated value comes before it.
fn last_quoted(message: &str) -> Option<String> {
    let is_known_form = message.starts_with("Duplicate entry")
        || message.starts_with("Column")
        || message.starts_with("Field");
    message
        .rsplit('\'')
        .nth(1)
        .filter(|_| is_known_form)
        .map(str::to_owned)
}

pub(super) fn cut_short(detail: String) -> Error {
    Failure::Other(format!(
        "the server may have cut the result short: {detail}"
    ))
    .with(detail)
}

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
            // These name a column, a lock or a limit, never a value.
            code if report.state.starts_with("42")
                || [1205, 1213, 1264, 1265, 1365, 1406, 1927, 3572, 4025].contains(&code) =>
            {
                Failure::Other(format!("{} (error {code})", report.message))
            }
            code => Failure::Other(format!(
                "error {code} (SQLSTATE {}); the error's source has the server's message",
                report.state
            )),
        },
        mysql_async::Error::Io(cause) => Failure::Other(format!("the connection failed: {cause}")),
        mysql_async::Error::Driver(mysql_async::DriverError::ConnectionClosed) => Failure::Other(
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
