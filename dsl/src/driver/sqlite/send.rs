//! Sends a job.

use rusqlite::ffi;

use super::values::bind;
use crate::dialect::Dialect;
use crate::driver::Failure;
use crate::driver::sink::Sink;
use crate::error::{Error, Result};
use crate::pipeline::job::{Call, Job};
use crate::pipeline::statement::Request;
use crate::rewrite::Target;

/// The private half of `Executor`.
pub trait Connection {
    fn connection(&self) -> &rusqlite::Connection;

    #[inline]
    fn send<S: Sink>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
        job(self.connection(), &Job::new(request, target())?, sink)
    }
}

macro_rules! connections {
    ($($connection:ty),+) => {$(
        impl Connection for $connection {
            #[inline]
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
    Target {
        syntax: Dialect::Sqlite.syntax(),
        plain_text: false,
    }
}

#[inline]
pub(crate) fn job(conn: &rusqlite::Connection, job: &Job<'_>, sink: &mut impl Sink) -> Result<u64> {
    if job.len() > 1 {
        return chunks(conn, job, sink);
    }
    job.call(0).map_or(Ok(0), |only| call(conn, only, sink))
}

fn chunks(conn: &rusqlite::Connection, job: &Job<'_>, sink: &mut impl Sink) -> Result<u64> {
    let savepoint = Savepoint::begin(conn)?;
    let changed = (0..job.len())
        .filter_map(|at| job.call(at))
        .map(|chunk| call(conn, chunk, sink))
        .sum::<Result<u64>>()?;
    savepoint.release().map(|()| changed)
}

fn call(conn: &rusqlite::Connection, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
    let mut statement = conn.prepare_cached(&call.rendered.text).map_err(failure)?;
    bind(&mut statement, call)?;
    let mut rows = statement.raw_query();
    while let Some(row) = rows.next().map_err(failure)? {
        sink.row(row)?;
    }
    Ok(conn.changes())
}

/// Rolls back unless it is released. The driver's own savepoint needs the connection exclusively.
struct Savepoint<'a> {
    conn: &'a rusqlite::Connection,
    undo: Option<&'static str>,
}

impl<'a> Savepoint<'a> {
    fn begin(conn: &'a rusqlite::Connection) -> Result<Self> {
        let undo = if conn.is_autocommit() {
            "ROLLBACK"
        } else {
            "ROLLBACK TO dsl_insert; RELEASE dsl_insert"
        };
        conn.execute_batch("SAVEPOINT dsl_insert")
            .map_err(failure)?;
        Ok(Self {
            conn,
            undo: Some(undo),
        })
    }

    fn release(mut self) -> Result<()> {
        self.conn
            .execute_batch("RELEASE dsl_insert")
            .map_err(failure)?;
        self.undo = None;
        Ok(())
    }
}

impl Drop for Savepoint<'_> {
    fn drop(&mut self) {
        if let Some(undo) = self.undo {
            // This fails only if SQLite has already rolled back, and the first error says why.
            let _ = self.conn.execute_batch(undo);
        }
    }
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
        Some(ffi::SQLITE_CONSTRAINT_TRIGGER) => {
            Failure::Other("a trigger refused the write".to_owned())
        }
        Some(ffi::SQLITE_CONSTRAINT_NOTNULL) => Failure::NotNull(columns),
        _ => Failure::Other(summary),
    }
    .with(error)
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        failure(error)
    }
}
