//! MariaDB, MySQL and Doris, through [`mysql_async`].
//!
//! MariaDB and MySQL are told apart by the server's version. For Doris, wrap the connection in [`Doris`].
//!
//! ```no_run
//! use dsl::prelude::*;
//! # #[derive(Table)] struct Note { id: i64 }
//!
//! // Takes a connection or a transaction.
//! async fn count_notes(conn: &mut impl dsl::mysql::Executor) -> dsl::Result<i64> {
//!     conn.fetch_one(&Note::query().count()).await
//! }
//! ```

mod catalog;
mod connection;
mod send;
mod server;
mod values;

use super::check::{LiveTable, schema_and_name};
use crate::error::Result;
use crate::pipeline::job::Job;
use crate::query::Table;
use crate::render::table::create_table;
pub(crate) use connection::Connection;
use server::Purpose;
#[cfg(feature = "cache")]
pub(crate) use {send::in_transaction, send::was_in_transaction, server::failure};

/// Runs statements on a `mysql_async` connection or transaction. Statements are kept in the
/// connection's own bounded cache.
///
/// The driver cannot resume a connection whose future was dropped while it waited, so later calls
/// on it fail. If that future was a chunked insert, the connection is closed at once, and the
/// server rolls back.
pub trait Executor: Connection {
    async_methods!(mut);

    /// Creates a struct's table, with a binary collation. It is for tests and small programs, and is no migration tool.
    fn create_table<T: Table>(&mut self) -> impl Future<Output = Result<()>> + Send {
        async move {
            let job = Job::text(create_table(T::TABLE, self.target().syntax)?, []);
            send::job(self, &job, Purpose::Read, &mut ())
                .await
                .map(drop)
        }
    }

    /// Fails with [`Error::TableMismatch`](crate::Error::TableMismatch), listing every difference, unless a struct fits its live table.
    fn check_table<T: Table>(&mut self) -> impl Future<Output = Result<()>> + Send {
        async move {
            let mut live = LiveTable::default();
            send::job(
                self,
                &Job::text(catalog::COLUMNS, schema_and_name(T::TABLE)),
                Purpose::Read,
                &mut live,
            )
            .await?;
            live.compare(T::TABLE, &catalog::CATALOG)
        }
    }
}

impl Executor for mysql_async::Conn {}
impl Executor for mysql_async::Transaction<'_> {}
impl Executor for Doris<'_> {}

/// A connection to Apache Doris, which speaks MySQL's protocol but not all of its SQL.
///
/// ```no_run
/// # use dsl::prelude::*;
/// # #[derive(Table)] struct Note { id: i64 }
/// # async fn example(mut conn: dsl::mysql_async::Conn) -> dsl::Result<()> {
/// let notes = dsl::mysql::Doris::new(&mut conn).fetch_all(&Note::query()).await?;
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct Doris<'a>(&'a mut mysql_async::Conn);

impl<'a> Doris<'a> {
    /// Renders this connection's statements as [`Dialect::Doris`](crate::Dialect::Doris).
    pub fn new(conn: &'a mut mysql_async::Conn) -> Self {
        Self(conn)
    }
}
