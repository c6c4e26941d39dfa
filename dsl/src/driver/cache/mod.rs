//! A cache of query results, for any driver.
//!
//! ```
//! # #[cfg(feature = "sqlite")] {
//! use dsl::cache::Cache;
//! use dsl::prelude::*;
//! # #[derive(Table)] struct Note { id: i64 }
//! # let mut conn = dsl::rusqlite::Connection::open_in_memory()?;
//! # conn.create_table::<Note>()?;
//!
//! let cache = Cache::new(16 << 20).with_lifetime(std::time::Duration::from_secs(60));
//! let notes = Note::query().count();
//! assert_eq!(cache.on(&conn).fetch_one(&notes)?, 0);
//!
//! let transaction = cache.transaction(conn.transaction()?);
//! transaction.run(&Note::insert([Note { id: 1 }]))?;
//! transaction.commit()?;
//! assert_eq!(cache.on(&conn).fetch_one(&notes)?, 1);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod drivers;
mod entry;
mod store;
mod versions;

use std::sync::Mutex;
use std::time::Duration;

use crate::query::Table;
use store::Store;
use versions::Writing;

/// Results of one database's queries, keyed by SQL, bound values and row type. Share it between
/// that database's connections.
///
/// A write made through it evicts the entries that read its table. It never stores rows read in a
/// transaction, by a locking query or a query with `raw`, by a stream, or while one of their tables was being written.
#[derive(Debug)]
pub struct Cache {
    store: Store,
}

impl Cache {
    /// An empty cache that holds about so many bytes.
    pub fn new(max_bytes: u64) -> Self {
        Self {
            store: Store::new(max_bytes),
        }
    }

    /// Serves no entry that is older than this.
    #[must_use]
    pub fn with_lifetime(mut self, lifetime: Duration) -> Self {
        self.store.lifetime = Some(lifetime);
        self
    }

    /// Evicts the entries that read a table. Call it after a change that the cache cannot see: one by
    /// another writer, a trigger or a cascade, or one to a table behind a view or a registered file.
    pub fn invalidate<T: Table>(&self) {
        self.store.versions.invalidate(T::TABLE);
    }

    /// A borrowed connection, with the cache in front of it. It implements the driver's `Executor`.
    ///
    /// Inside a transaction, reads pass the cache by, and a write is an error: use [`transaction`](Self::transaction).
    pub fn on<C>(&self, conn: C) -> Through<'_, C> {
        Through {
            store: &self.store,
            conn,
        }
    }

    /// Takes a driver's transaction, so that the tables that it writes stay out of the cache until it
    /// ends. It implements the driver's `Executor`, and rolls back unless it is committed.
    pub fn transaction<T>(&self, transaction: T) -> Transaction<'_, T> {
        Transaction {
            conn: transaction,
            store: &self.store,
            writes: Mutex::default(),
        }
    }
}

/// A connection behind a cache, from [`Cache::on`].
#[derive(Debug)]
pub struct Through<'a, C> {
    store: &'a Store,
    conn: C,
}

/// A transaction whose writes a cache follows, from [`Cache::transaction`].
#[derive(Debug)]
#[must_use = "a transaction rolls back unless it is committed"]
pub struct Transaction<'a, T> {
    // First, so that it has ended when the writes are released.
    conn: T,
    store: &'a Store,
    writes: Mutex<Vec<Writing<'a>>>,
}
