//! Sends a job.

use crate::dialect::Engine;
use rusqlite::{TransactionState, ffi};

use super::functions;
use super::values::{Values, bind};
use crate::dialect_name::Dialect;
use crate::driver::Failure;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::execute::backend::{Blocking, without_waiting};
use crate::execute::batch::{self, Part};
use crate::execute::job::Call;
use crate::execute::keeping::is_worth_keeping;
use crate::execute::sink::Sink;
use crate::execute::statement::Request;
use crate::execute::tables::{self, Task};
use crate::execute::{self, backend::Backend};
use crate::plan::Settings;
use crate::render::Origin;
use crate::rewrite::Target;
use crate::schema::TableDef;

/// The private half of `Executor`.
pub trait Connection {
    fn connection(&self) -> &rusqlite::Connection;

    fn send<S: Sink>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
        execute::send::blocking(self.connection(), request, sink)
    }

    fn send_batch(&self, parts: &mut [Part<'_>]) -> Result<Vec<u64>> {
        without_waiting(batch::send(&mut Blocking(self.connection()), parts))
    }

    fn __target(&self) -> Result<Target> {
        Ok(target())
    }

    fn stream<R: crate::types::Row>(&self, request: Request<'_>) -> Result<super::RowIter<'_, R>> {
        super::RowIter::start(self.connection(), request)
    }

    fn __table(&self, task: Task, table: &'static TableDef) -> Result<()> {
        without_waiting(tables::run(&mut Blocking(self.connection()), task, table))
    }
}

macro_rules! connections {
    ($($connection:ty),+) => {$(
        impl Connection for $connection {
            fn connection(&self) -> &rusqlite::Connection {
                self
            }
        }
    )+};
}
connections!(
    rusqlite::Connection,
    rusqlite::Transaction<'_>,
    rusqlite::Savepoint<'_>
);

#[inline]
pub(crate) fn target() -> Target {
    Target::new(Engine::of(Dialect::Sqlite), true)
}

impl Backend for rusqlite::Connection {
    #[inline]
    fn target(&self) -> Target {
        target()
    }

    #[inline(always)]
    fn call(&self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        run(self, Text::of(call), call.values(target()), sink)
    }

    fn command(&self, sql: &str) -> Result<()> {
        sql.split(';')
            .try_for_each(|one| self.prepare_cached(one)?.raw_execute().map(drop))
            .map_err(failure)
    }

    fn in_transaction(&self) -> bool {
        !self.is_autocommit()
    }
}

/// A call without its values.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub(crate) sql: &'a str,
    pub(crate) origin: Origin,
    pub(crate) settings: Settings,
    /// The table of a write that returns no rows.
    pub(crate) counted: Option<&'static TableDef>,
}

impl<'a> Text<'a> {
    #[inline]
    pub(crate) fn of(call: Call<'a>) -> Self {
        Self {
            sql: &call.rendered.text,
            origin: call.rendered.origin,
            settings: call.rendered.settings,
            counted: call
                .write
                .filter(|write| write.returning.is_empty())
                .map(|write| write.table),
        }
    }
}

/// Runs a statement, hands its rows to `sink`, and gives the number of rows that it wrote.
#[inline(always)]
pub(crate) fn run<'v>(
    conn: &rusqlite::Connection,
    text: Text<'_>,
    values: impl Values<'v>,
    sink: &mut impl Sink,
) -> Result<u64> {
    if text.origin == Origin::Explain {
        forget_old_plans(conn).map_err(failure)?;
    }
    // SQLite counts no rows for a write to a view, which its triggers carry out. It does return them.
    let counts_rows = text
        .counted
        .is_some_and(|table| is_view(conn, table, text.sql));
    let returning;
    let sql = if counts_rows {
        returning = format!("{}\nRETURNING 1", text.sql);
        &returning
    } else {
        text.sql
    };
    // The statement is large, and stays where the cache has put it: each move would show on a fast lookup.
    check_settings(conn, text.settings)?;
    if !is_worth_keeping(sql, values.len()) {
        return run_once(conn, Text { sql, ..text }, counts_rows, values, sink);
    }
    let mut cached = conn.prepare_cached(sql);
    let mut retried;
    let statement = match cached {
        Ok(ref mut statement) => statement,
        Err(error) => {
            retried = prepare_with_functions(conn, Text { sql, ..text }, error)?;
            &mut retried
        }
    };
    step(conn, statement, text, counts_rows, values, sink)
}

/// Runs a statement that is too large to stay in the connection's cache.
#[cold]
fn run_once<'v>(
    conn: &rusqlite::Connection,
    text: Text<'_>,
    counts_rows: bool,
    values: impl Values<'v>,
    sink: &mut impl Sink,
) -> Result<u64> {
    let mut statement = conn
        .prepare_cached(text.sql)
        .or_else(|error| prepare_with_functions(conn, text, error))?;
    let outcome = step(conn, &mut statement, text, counts_rows, values, sink);
    statement.discard();
    outcome
}

#[inline(always)]
fn step<'v>(
    conn: &rusqlite::Connection,
    statement: &mut rusqlite::Statement<'_>,
    text: Text<'_>,
    counts_rows: bool,
    values: impl Values<'v>,
    sink: &mut impl Sink,
) -> Result<u64> {
    bind(statement, values)?;
    // `changes` keeps the count of the last write, which the user's own statement may not be.
    let changes_before = text.origin.is_raw().then(|| conn.total_changes());
    let (mut rows, mut count) = (statement.raw_query(), 0);
    while let Some(row) = rows.next().map_err(failure)? {
        sink.row(row)?;
        count += 1;
    }
    Ok(match changes_before {
        Some(before) if before == conn.total_changes() => 0,
        _ if counts_rows => count,
        _ => conn.changes(),
    })
}

/// SQLite notices that another connection has changed the schema only when it runs a statement, which EXPLAIN
/// does not. So we run one, and drop the statements that were planned before it.
#[cold]
fn forget_old_plans(conn: &rusqlite::Connection) -> rusqlite::Result<()> {
    conn.flush_prepared_statement_cache();
    conn.execute_batch("SELECT 1 FROM sqlite_master WHERE 0")
}

/// A name that is missing altogether passes too, and then fails in the write itself.
fn is_view(conn: &rusqlite::Connection, table: &TableDef, write: &str) -> bool {
    let is_no_table = || matches!(conn.table_exists(table.schema, table.name), Ok(false));
    // This connection learns of a table that another has just made only by preparing a statement on it.
    is_no_table() && (conn.prepare_cached(write).is_err() || is_no_table())
}

/// A statement from the connection's cache, with the call's values bound.
pub(super) fn prepare<'a, 'v>(
    conn: &'a rusqlite::Connection,
    text: Text<'_>,
    values: impl Values<'v>,
) -> Result<rusqlite::CachedStatement<'a>> {
    check_settings(conn, text.settings)?;
    let mut statement = match conn.prepare_cached(text.sql) {
        Ok(statement) => statement,
        Err(error) => prepare_with_functions(conn, text, error)?,
    };
    bind(&mut statement, values)?;
    Ok(statement)
}

#[inline]
fn check_settings(conn: &rusqlite::Connection, settings: Settings) -> Result<()> {
    /// Before 3.46, a date function gives NULL for the modifier that `add_months` needs.
    const ADDS_MONTHS: i32 = 3_046_000;
    if settings.contains(Settings::MONTH_ARITHMETIC) && rusqlite::version_number() < ADDS_MONTHS {
        return Err(target()
            .engine
            .unsupported("`add_months` before version 3.46"));
    }
    if settings.contains(Settings::WRITE_LOCK)
        && conn.transaction_state(None::<&str>).map_err(failure)? != TransactionState::Write
    {
        return Err(target().engine.unsupported(
            "`for_update` outside a transaction that holds the write lock, as that of a `Database` and `BEGIN IMMEDIATE` do",
        ));
    }
    Ok(())
}

/// Adds the functions that a statement lacks, and tries again.
#[cold]
fn prepare_with_functions<'a>(
    conn: &'a rusqlite::Connection,
    text: Text<'_>,
    error: rusqlite::Error,
) -> Result<rusqlite::CachedStatement<'a>> {
    if !text.settings.contains(Settings::ADDED_FUNCTIONS) {
        return Err(failure(error));
    }
    for function in functions::Added::missing(conn, text.sql) {
        match function.add_to(conn) {
            Some(added) => added.map_err(failure)?,
            None if text.settings.contains(Settings::REGEX) => {
                return Err(target()
                    .engine
                    .unsupported("`matches` without the feature `regex` of dsl"));
            }
            None => {}
        }
    }
    conn.prepare_cached(text.sql).map_err(failure)
}

#[cold]
pub(crate) fn failure(error: rusqlite::Error) -> Error {
    let summary = match &error {
        rusqlite::Error::SqlInputError { msg, .. } => msg.clone(),
        other => other.to_string(),
    };
    #[allow(
        clippy::useless_conversion,
        reason = "the field's type differs between the accepted versions of rusqlite"
    )]
    let code = error
        .sqlite_error()
        .map(|error| i32::from(error.extended_code));
    let columns = summary
        .split_once("constraint failed: ")
        .map(|(_, columns)| columns.to_owned());
    match code {
        Some(
            ffi::SQLITE_CONSTRAINT_UNIQUE
            | ffi::SQLITE_CONSTRAINT_PRIMARYKEY
            | ffi::SQLITE_CONSTRAINT_ROWID,
        ) => Failure::Unique(columns),
        Some(ffi::SQLITE_CONSTRAINT_FOREIGNKEY) => Failure::ForeignKey(None),
        // ON DELETE RESTRICT is a trigger inside; any other trigger can put a value into its message.
        Some(ffi::SQLITE_CONSTRAINT_TRIGGER) if summary.starts_with("FOREIGN KEY") => {
            Failure::ForeignKey(None)
        }
        Some(ffi::SQLITE_CONSTRAINT_TRIGGER) => Failure::Kind(
            ErrorKind::CheckViolation,
            "a trigger refused the write".to_owned(),
        ),
        // A STRICT table names the types, and not the value.
        Some(ffi::SQLITE_CONSTRAINT_DATATYPE | ffi::SQLITE_MISMATCH | ffi::SQLITE_TOOBIG) => {
            Failure::Kind(ErrorKind::InvalidValue, summary)
        }
        Some(ffi::SQLITE_CONSTRAINT_NOTNULL) => Failure::NotNull(columns),
        // This is the CHECK of a `max_length`. The servers refuse such text by its column's type.
        Some(ffi::SQLITE_CONSTRAINT_CHECK) if columns.as_deref().is_some_and(is_length_check) => {
            Failure::Kind(ErrorKind::InvalidValue, summary)
        }
        Some(ffi::SQLITE_CONSTRAINT_CHECK) => Failure::Kind(ErrorKind::CheckViolation, summary),
        // The low byte is the code's family.
        Some(code) if matches!(code & 0xff, ffi::SQLITE_BUSY | ffi::SQLITE_LOCKED) => {
            Failure::Kind(ErrorKind::Busy, summary)
        }
        Some(ffi::SQLITE_INTERRUPT) => Failure::Kind(ErrorKind::Timeout, summary),
        _ if summary.starts_with(super::forms::UNREADABLE) => {
            Failure::Kind(ErrorKind::Decode, summary)
        }
        _ if summary.starts_with("no such column") => {
            Failure::Caused(Cause::UnreadableColumn, summary)
        }
        _ => Failure::Other(summary),
    }
    .with(error)
}

fn is_length_check(condition: &str) -> bool {
    let parts = condition.rsplit_once("\") <= ");
    parts.is_some_and(|(call, letters)| {
        call.starts_with("LENGTH(\"") && letters.parse::<u32>().is_ok()
    })
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        failure(error)
    }
}
