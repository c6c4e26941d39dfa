//! MariaDB, MySQL and Doris, through [`mysql_async`].
//!
//! MariaDB and MySQL are told apart by the server's version. For Doris, wrap the connection in [`Doris`].
//!
//! A result does not depend on the session's settings, and a call leaves them as they were:
//!
//! - A statement on a table with a timestamp field runs in UTC. So do its `TIMESTAMP` columns, `CURRENT_TIMESTAMP` defaults and
//!   triggers.
//! - On MariaDB, some settings are set aside for each call: `sql_select_limit`, `sql_auto_is_null`, a character set other than
//!   `utf8mb4`, and the modes `ORACLE`, `EMPTY_STRING_IS_NULL` and `PAD_CHAR_TO_FULL_LENGTH`. That costs about seven more round
//!   trips, and a stream is then read whole before its first row. Other modes, autocommit, `completion_type` and `LOCK TABLES` cost
//!   nothing.
//! - On MySQL, a query in raw SQL keeps the session's `sql_mode`. Another character set than `utf8mb4` is set aside for each call.
//!   To find out about it, a call on your own connection takes one more round trip if it has raw SQL, binds text or bytes beyond
//!   ASCII, or returns JSON.
//!
//! Both servers can fail or miss rows on the second run of a prepared statement that has a subquery, a CTE or a set operation. Such
//! a statement is prepared for each run, in one more round trip, unless it is a query whose subqueries only filter or aggregate tables.
//!
//! One bug of MariaDB's has no workaround. Take an update that joins or rereads its table, and whose filter on an indexed column can
//! never hold, as in `id > 5 AND id < 3`. The server may plan its subqueries on a blank row, and fail with "Unexpected end of JSON
//! text" where it should change no rows.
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
/// transaction. A stream can be dropped freely: the next call skips its unread rows, and fails only
/// if an error among them has ended the transaction.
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
