//! PostgreSQL, through [`tokio_postgres`].
//!
//! A call uses no named statement, so it is safe behind PgBouncer. The exception is a `raw_query` with no further step.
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
mod pipeline;
#[cfg(feature = "deadpool-postgres")]
mod pool;
pub(crate) mod send;
mod statements;
mod turns;
mod values;

use crate::error::Result;
use crate::execute::tables;
use crate::query::Table;

#[cfg(feature = "deadpool-postgres")]
pub use pool::{Cached, Pooled};
pub(crate) use send::Connection;
#[cfg(any(feature = "cache", feature = "database"))]
pub(crate) use {errors::failure, send::Session};

/// Runs statements on a `tokio_postgres` client or transaction, or on those of `deadpool_postgres`.
pub trait Executor: Connection {
    async_methods!();

    /// Creates a struct's table, and any native enum that it needs. It is for tests and small
    /// programs, and is no migration tool.
    fn create_table<T: Table>(&self) -> impl Future<Output = Result<()>> + Send {
        async move { tables::create(&mut self.session(), T::TABLE).await }
    }

    /// Creates a struct's table unless a table or a view has its name. That one is left wholly alone, even if
    /// it differs from the struct: [`check_table`](Self::check_table) tells. Several programs may call this at once.
    fn create_table_if_missing<T: Table>(&self) -> impl Future<Output = Result<()>> + Send {
        async move { tables::create_if_missing(&mut self.session(), T::TABLE).await }
    }

    /// Fails with [`Error::TableMismatch`](crate::Error::TableMismatch), listing every difference, unless a struct fits its live table.
    fn check_table<T: Table>(&self) -> impl Future<Output = Result<()>> + Send {
        async move { tables::check(&mut self.session(), T::TABLE).await }
    }
}

impl Executor for tokio_postgres::Client {}
impl Executor for tokio_postgres::Transaction<'_> {}
