//! A cache of query results, for any driver.
//!
//! ```
//! # #[cfg(feature = "sqlite-system")] {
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
pub(crate) mod send;
pub(crate) mod store;
pub(crate) mod versions;

use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use crate::query::Table;
use store::Store;
use versions::Writes;

/// Results of queries, keyed by SQL, bound values and row type. An entry is served only to the handle or the
/// connection that read it, unless a [`scope`](Self::scope) shares it.
///
/// A write made through it evicts the entries that read its table. It never stores rows read in a
/// transaction, by a locking query or a query with `raw` or `now()`, by a stream, or while one of their tables was being written.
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

    /// Serves no entry that is older than this, which bounds how long a change that the cache cannot see stays hidden. Default: a minute.
    #[must_use]
    pub fn with_lifetime(mut self, lifetime: Duration) -> Self {
        self.store.lifetime = lifetime;
        self
    }

    /// Evicts the entries that read a table. Call it after a change that the cache cannot see: one by
    /// another writer, a trigger or a cascade that no struct declares, or one to a table behind a view or a registered file.
    pub fn invalidate<T: Table>(&self) {
        self.store.versions.invalidate(T::TABLE);
    }

    /// A borrowed connection, with the cache in front of it. It implements the driver's `Executor`.
    ///
    /// Inside a transaction, reads pass the cache by. A write is an error there, unless the transaction is a
    /// `Database`'s: hand a driver's own to [`transaction`](Self::transaction).
    ///
    /// On a driver's own connection to a server, a miss or a write costs one more round trip, to ask whether a transaction is open.
    /// On a PostgreSQL client a hit costs one too, to ask which session this is. In a scope it costs none, and so can be served
    /// inside a transaction that raw SQL began.
    pub fn on<C>(&self, conn: C) -> Through<'_, C> {
        Through {
            store: &self.store,
            scope: None,
            conn,
        }
    }

    /// A part of the cache that several handles or connections share, since they see the same rows.
    ///
    /// Give each database, tenant, role or schema a key of its own. Rows stored under one key are never served under another.
    /// A write evicts its table's entries in every scope, since scopes may share a table.
    ///
    /// ```
    /// # #[cfg(feature = "sqlite-system")] {
    /// # use dsl::prelude::*;
    /// # #[derive(Table)] struct Note { id: i64 }
    /// # let open = dsl::rusqlite::Connection::open_in_memory;
    /// # let (north, south) = (open()?, open()?);
    /// # north.create_table::<Note>()?;
    /// # south.create_table::<Note>()?;
    /// let cache = dsl::cache::Cache::new(1 << 20);
    /// north.run(&Note::insert([Note { id: 1 }]))?;
    /// assert_eq!(cache.scope("north").on(&north).fetch_one(&Note::query().count())?, 1);
    /// assert_eq!(cache.scope("south").on(&south).fetch_one(&Note::query().count())?, 0);
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn scope(&self, key: impl Display) -> Scope<'_> {
        Scope {
            cache: self,
            key: key.to_string().into(),
        }
    }

    /// Takes a driver's transaction, so that the tables that it writes stay out of the cache until it
    /// ends. It implements the driver's `Executor`, and rolls back unless it is committed.
    ///
    /// On PostgreSQL, a nested transaction ends before others can see its writes. Hand over the outermost one, or call `invalidate`
    /// after the outer commit. Its `commit` there costs one more round trip, and fails if an earlier error has aborted the
    /// transaction.
    pub fn transaction<T>(&self, transaction: T) -> Transaction<'_, T> {
        Transaction {
            conn: transaction,
            store: &self.store,
            writes: Writes::default(),
        }
    }
}

/// One tenant's view of a cache, from [`Cache::scope`].
#[derive(Debug, Clone)]
pub struct Scope<'a> {
    cache: &'a Cache,
    key: Arc<str>,
}

impl<'a> Scope<'a> {
    /// As [`Cache::on`], with this scope's entries.
    pub fn on<C>(&self, conn: C) -> Through<'a, C> {
        Through {
            scope: Some(self.key.clone()),
            ..self.cache.on(conn)
        }
    }

    /// As [`Cache::transaction`].
    pub fn transaction<T>(&self, transaction: T) -> Transaction<'a, T> {
        self.cache.transaction(transaction)
    }

    /// As [`Cache::invalidate`], which covers every scope.
    pub fn invalidate<T: Table>(&self) {
        self.cache.invalidate::<T>();
    }
}

/// A connection behind a cache, from [`Cache::on`].
#[derive(Debug)]
pub struct Through<'a, C> {
    pub(crate) store: &'a Store,
    pub(crate) scope: Option<Arc<str>>,
    pub(crate) conn: C,
}

/// A transaction whose writes a cache follows, from [`Cache::transaction`].
#[derive(Debug)]
#[must_use = "a transaction rolls back unless it is committed"]
pub struct Transaction<'a, T> {
    // First, so that it has ended when the writes are released.
    pub(crate) conn: T,
    pub(crate) store: &'a Store,
    writes: Writes,
}
