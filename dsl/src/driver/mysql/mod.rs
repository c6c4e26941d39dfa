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

use crate::error::Result;
use crate::execute::tables;
use crate::query::Table;
pub(crate) use connection::Connection;

#[cfg(any(feature = "cache", feature = "database"))]
pub(crate) use {
    errors::failure,
    send::{Session, next_streamed},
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
    async_methods!(mut);

    /// Creates a struct's table, with a binary collation. It is for tests and small programs, and is no migration tool.
    fn create_table<T: Table>(&mut self) -> impl Future<Output = Result<()>> + Send {
        async move { tables::create(&mut self.session(), T::TABLE).await }
    }

    /// Creates a struct's table unless a table or a view has its name. That one is left wholly alone, even if
    /// it differs from the struct: [`check_table`](Self::check_table) tells. Several programs may call this at once.
    fn create_table_if_missing<T: Table>(&mut self) -> impl Future<Output = Result<()>> + Send {
        async move { tables::create_if_missing(&mut self.session(), T::TABLE).await }
    }

    /// Fails with [`Error::TableMismatch`](crate::Error::TableMismatch), listing every difference, unless a struct fits its live table.
    fn check_table<T: Table>(&mut self) -> impl Future<Output = Result<()>> + Send {
        async move { tables::check(&mut self.session(), T::TABLE).await }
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
