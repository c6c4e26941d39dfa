//! PostgreSQL, through [`tokio_postgres`].
//!
//! A call uses no named statement, so it is safe behind PgBouncer. The exception is a `raw_query` with no further step.
//!
//! A result does not depend on the session's `TimeZone`, `DateStyle`, `transform_null_equals`, `array_nulls` or
//! `extra_float_digits`. The last two cost one more round trip where they matter: for an array with a NULL element, and for
//! `round_to`, `%` or a cast to text of a float. The text of a type with a `postgres_type` does follow settings such as
//! `IntervalStyle`. The `client_encoding` must be UTF-8, as the driver requires.
//!
//! After a dropped call the connection stays usable. The call may or may not have been carried out, and a write is whole or absent.
//!
//! ```no_run
//! use dsl::prelude::*;
//! # #[derive(Table)] struct Note { id: i64 }
//!
//! // Takes a client or a transaction, pooled or not.
//! async fn count_notes(conn: &impl dsl::postgres::Executor) -> dsl::Result<i64> {
//!     conn.fetch_one(&Note::query().count()).await
//! }
//! ```

mod cells;
mod errors;
mod opening;
mod pipeline;
#[cfg(feature = "deadpool-postgres")]
mod pool;
pub(crate) mod send;
mod statements;
mod together;
mod turns;
mod values;

use crate::driver::asynchronous::RowStream;

#[cfg(feature = "deadpool-postgres")]
pub use pool::{Cached, Pooled};
pub(crate) use send::Connection;
#[cfg(any(feature = "cache", feature = "database"))]
pub(crate) use {errors::failure, opening::Opening, send::Session};

/// Runs statements on a `tokio_postgres` client or transaction, or on those of `deadpool_postgres`.
///
/// An error among the rows of a stream that you never read would abort an open transaction, and the driver's `commit` would
/// then roll back without saying so. On a `Transaction` a stream runs in a savepoint, which prevents that. It cannot if the query
/// locks rows, or if you began the transaction with SQL of your own. There, read the stream to its end before you commit.
pub trait Executor: Connection {
    statement_methods!(future, RowStream);
    table_methods!(future);
}

impl Executor for tokio_postgres::Client {}
impl Executor for tokio_postgres::Transaction<'_> {}
