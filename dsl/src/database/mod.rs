//! One async handle for any database: a URL picks the engine, and pooling and transactions are built in.
//!
//! ```
//! # #[cfg(feature = "sqlite-system")] #[tokio::main(flavor = "current_thread")] async fn main() -> dsl::Result<()> {
//! use dsl::prelude::*;
//!
//! #[derive(Table)]
//! struct Note { #[dsl(primary_key)] id: i64 }
//!
//! // Takes the handle or a transaction.
//! async fn add(conn: &impl dsl::database::Executor, id: i64) -> dsl::Result<u64> {
//!     conn.run(&Note::insert([Note { id }])).await
//! }
//!
//! let db = dsl::Database::connect("sqlite::memory:").await?;
//! db.create_table::<Note>().await?;
//! db.transaction(async |tx| { add(tx, 1).await?; add(tx, 2).await }).await?;
//! assert_eq!(db.fetch_one(&Note::query().count()).await?, 2);
//! # Ok(()) }
//! # #[cfg(not(feature = "sqlite-system"))] fn main() {}
//! ```

#[cfg(feature = "migrate")]
mod borrowed;
#[cfg(feature = "cache")]
mod cached;
mod engines;
mod executor;
mod lease;
mod open;
mod options;
mod pool;
#[cfg_attr(not(feature = "tracing"), path = "unwatched.rs")]
mod slow;
mod stream;
mod transaction;
pub(crate) mod transactions;
mod turn;

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result};
use pool::Pool;

#[cfg(feature = "migrate")]
pub(crate) use borrowed::Borrowed;
pub(crate) use executor::Connection;
pub use executor::Executor;
#[cfg(feature = "cli")]
pub(crate) use executor::describe;
pub use options::{Isolation, Options};
pub(crate) use transaction::Failed;
pub use transaction::Transaction;
pub use transactions::TransactionMethods;

/// A pool of connections to SQLite, PostgreSQL, MariaDB or MySQL. Its statements are the methods of [`Executor`].
///
/// It is cheap to clone, and clones share the pool. It needs a Tokio runtime with timers and I/O enabled.
#[derive(Clone)]
pub struct Database {
    pool: Arc<Pool>,
}

impl Database {
    /// Connects with the default [`Options`]. A bad URL, or a server that cannot be reached, is an error here.
    ///
    /// | URL | Needs the feature |
    /// |---|---|
    /// | `postgres://user:password@host:5432/name` | `postgres` |
    /// | `mysql://user:password@host:3306/name`, or `mariadb://` | `mysql` |
    /// | `sqlite://relative/path`, `sqlite:///absolute/path`; a missing file is created, unless `?mode=rw` or `?mode=ro` follows | `sqlite` |
    /// | `sqlite::memory:`, one database that lives as long as its handle | `sqlite` |
    ///
    /// `docs/database.md` lists the parameters for TLS.
    ///
    /// Each engine accepts the other's names for them. With no authority named, a verified certificate must always name the host,
    /// and on MariaDB and MySQL the driver checks that name in any case. The cryptography is that of *ring*, unless the program
    /// installs another `rustls` provider first. Without the feature `tls`, a URL that requires TLS is an error.
    ///
    /// No file is read unless the URL or a variable names it, and no error or `Debug` text shows a password. A `mysql://` URL also
    /// takes `charset=utf8mb4`, and its `prefer_socket` is off unless it is given.
    ///
    /// A connection that has been idle for a second is tested before it is used, and one whose server has turned read-only is
    /// closed. SQLite runs each connection on a thread of its own, and its transactions are `BEGIN IMMEDIATE`. In memory, a
    /// transaction blocks readers.
    pub async fn connect(url: &str) -> Result<Self> {
        Self::options().connect(url).await
    }

    /// The default options, to change before [`connect`](Options::connect).
    pub fn options() -> Options {
        Options::default()
    }

    #[cfg(feature = "migrate")]
    pub(crate) async fn engine(&self) -> Result<&'static crate::dialect::Engine> {
        Ok(self.pool.target().await?.engine)
    }

    /// Begins a transaction, which keeps one connection. It rolls back unless it is committed.
    pub async fn begin(&self) -> Result<Transaction<'static>> {
        Transaction::outermost(&self.pool).await
    }

    /// Runs `body` in a transaction, which commits if it gives `Ok` and otherwise rolls back.
    ///
    /// Inside it, call `tx` and not this handle, whose calls go to another connection.
    pub async fn transaction<T, E: From<Error>>(
        &self,
        body: impl AsyncFnOnce(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        TransactionMethods::transaction(self, body).await
    }

    /// As [`transaction`](Self::transaction), but tried up to `attempts` times in all, with a short, growing pause between.
    ///
    /// It tries again if the transaction's begin, its commit or its last call failed with a
    /// [retryable](Error::is_retryable) error, whatever `body` made of that error. A commit whose outcome is
    /// unknown is never tried again. `body` should do nothing outside the database that it cannot repeat.
    ///
    /// ```
    /// # use dsl::prelude::*;
    /// # #[derive(Table)] struct Account { #[dsl(primary_key)] id: i64, cents: i64 }
    /// async fn transfer(db: &dsl::Database, from: i64, to: i64, cents: i64) -> dsl::Result<u64> {
    ///     let add = |id: i64, cents: i64| Account::update().set(|a| a.cents.to(a.cents + cents)).by_key(id);
    ///     db.retrying(5, async |tx| {
    ///         tx.run(&add(from, -cents)).await?;
    ///         tx.run(&add(to, cents)).await
    ///     })
    ///     .await
    /// }
    /// ```
    pub async fn retrying<T, E: From<Error>>(
        &self,
        attempts: u32,
        body: impl AsyncFnOnce(&mut Transaction<'_>) -> Result<T, E> + Clone,
    ) -> Result<T, E> {
        TransactionMethods::retrying(self, attempts, body).await
    }
}

/// Uses a pool of your own, with the default options. [`Options::with_pool`] takes others.
#[cfg(feature = "postgres")]
impl From<deadpool_postgres::Pool> for Database {
    fn from(pool: deadpool_postgres::Pool) -> Self {
        Self::options().over(engines::Connections::Postgres(pool.into()))
    }
}

/// Uses a pool of your own, with the default options. [`Options::with_pool`] takes others.
#[cfg(feature = "mysql")]
impl From<mysql_async::Pool> for Database {
    fn from(pool: mysql_async::Pool) -> Self {
        Self::options().over(engines::Connections::MySql(pool.into()))
    }
}

/// It leaves the URL out, since that may hold a password.
impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database")
            .field("options", &self.pool.options)
            .finish_non_exhaustive()
    }
}
