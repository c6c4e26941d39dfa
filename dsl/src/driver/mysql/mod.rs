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

mod commits;
mod connection;
mod errors;
mod replies;
mod send;
mod settings;
mod unusual;
mod values;
mod wire;

use crate::driver::asynchronous::RowStream;
pub(crate) use connection::Connection;

#[cfg(any(feature = "cache", feature = "database"))]
pub(crate) use {
    errors::failure,
    send::{Session, next_streamed},
    wire::Driver,
};

/// Runs statements on a `mysql_async` connection or transaction. Statements are kept in the
/// connection's own bounded cache.
///
/// The driver cannot resume a connection whose future was dropped while it waited. Dropping a call
/// therefore closes the connection: later calls on it fail, and the server rolls back any open
/// transaction. A stream can be dropped freely.
///
/// A kept statement stays with the database in which it was prepared. Call the connection's
/// `reset()`, which empties that cache, before you switch with `USE`.
pub trait Executor: Connection {
    statement_methods!(future, RowStream, mut);
    table_methods!(future, mut);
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
