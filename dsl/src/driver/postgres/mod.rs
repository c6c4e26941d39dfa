//! PostgreSQL, through [`tokio_postgres`].
//!
//! A call uses no named statement, so it is safe behind PgBouncer.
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

mod catalog;
mod errors;
mod pipeline;
#[cfg(feature = "deadpool-postgres")]
mod pool;
mod send;
mod values;

use super::check::LiveTable;
use crate::error::Result;
use crate::execute::{self, job::Job};
use crate::query::Table;
use crate::render::table::{create_enums, create_table, quoted_name};
use crate::types::SqlValue;
#[cfg(feature = "deadpool-postgres")]
pub use pool::{Cached, Pooled};
pub(crate) use send::{Connection, target};
#[cfg(feature = "cache")]
pub(crate) use {errors::failure, send::Session};

/// Runs statements on a `tokio_postgres` client or transaction, or on those of `deadpool_postgres`.
pub trait Executor: Connection {
    async_methods!();

    /// Creates a struct's table, and any native enum that it needs. It is for tests and small
    /// programs, and is no migration tool.
    fn create_table<T: Table>(&self) -> impl Future<Output = Result<()>> + Send {
        async move {
            let (mut session, syntax) = (self.session(), target().syntax);
            let table = create_table(T::TABLE, syntax)?;
            for (name, statement) in create_enums(T::TABLE, syntax)? {
                let mut missing = None::<bool>;
                execute::send::job(
                    &mut session,
                    &Job::text("SELECT TO_REGTYPE($1) IS NULL", [SqlValue::Text(name)]),
                    &mut missing,
                )
                .await?;
                if missing == Some(true) {
                    execute::send::job(&mut session, &Job::text(statement, []), &mut ()).await?;
                }
            }
            execute::send::job(&mut session, &Job::text(table, []), &mut ())
                .await
                .map(drop)
        }
    }

    /// Fails with [`Error::TableMismatch`](crate::Error::TableMismatch), listing every difference, unless a struct fits its live table.
    fn check_table<T: Table>(&self) -> impl Future<Output = Result<()>> + Send {
        async move {
            let mut live = LiveTable::default();
            let name = SqlValue::Text(quoted_name(T::TABLE, target().syntax)?);
            execute::send::job(
                &mut self.session(),
                &Job::text(catalog::COLUMNS, [name]),
                &mut live,
            )
            .await?;
            live.compare(T::TABLE, &catalog::CATALOG)
        }
    }
}

impl Executor for tokio_postgres::Client {}
impl Executor for tokio_postgres::Transaction<'_> {}
