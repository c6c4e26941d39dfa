//! [`Database`](crate::Database) for programs with no async code. It has the same methods, which block until they are done.
//!
//! ```
//! # #[cfg(feature = "sqlite-system")] fn main() -> dsl::Result<()> {
//! use dsl::prelude::*;
//!
//! #[derive(Table)]
//! struct Note { #[dsl(primary_key)] id: i64 }
//!
//! let db = dsl::blocking::Database::connect("sqlite::memory:")?;
//! db.create_table::<Note>()?;
//! db.transaction(|tx| tx.run(&Note::insert([Note { id: 1 }, Note { id: 2 }])))?;
//! assert_eq!(db.fetch_one(&Note::query().count())?, 2);
//! # Ok(()) }
//! # #[cfg(not(feature = "sqlite-system"))] fn main() {}
//! ```

mod executor;
mod options;
mod runtime;

use std::fmt;

use crate::database::{self, transactions};
use crate::error::Result;
use runtime::Background;

pub use executor::{Executor, RowIter};
pub use options::Options;

/// A pool of connections to SQLite, PostgreSQL, MariaDB or MySQL. Its statements are the methods of [`Executor`].
///
/// It is cheap to clone, and clones share the pool. Any number of threads may use it at once. It keeps one thread of its own for its sockets and timers.
#[derive(Clone)]
pub struct Database {
    inner: database::Database,
    background: Background,
}

impl Database {
    /// Connects with the default [`Options`]. [`crate::Database::connect`] lists the forms of a URL.
    pub fn connect(url: &str) -> Result<Self> {
        Self::options().connect(url)
    }

    /// The default options, to change before [`connect`](Options::connect).
    pub fn options() -> Options {
        Options::default()
    }

    fn open(mut options: database::Options, url: &str) -> Result<Self> {
        let background = Background::start()?;
        options.runtime = Some(background.runtime().clone());
        let inner = background.wait(options.connect(url))?;
        Ok(Self { inner, background })
    }

    /// Begins a transaction, which keeps one connection. It rolls back unless it is committed.
    pub fn begin(&self) -> Result<Transaction<'static>> {
        let inner = self.background.wait(self.inner.begin())?;
        Ok(Transaction {
            inner,
            background: self.background.clone(),
        })
    }

    /// Runs the migrations that this database has not had yet, as [`crate::Database::migrate`] does.
    #[cfg(feature = "migrate")]
    pub fn migrate(&self, migrations: &crate::migrate::Migrations) -> Result<Vec<String>> {
        self.background.wait(self.inner.migrate(migrations))
    }
}

/// A transaction of a [`Database`], or one nested in another. Its statements are the methods of [`Executor`]. It rolls back
/// unless it is committed.
#[must_use = "a transaction rolls back unless it is committed"]
pub struct Transaction<'a> {
    inner: database::Transaction<'a>,
    background: Background,
}

impl<'a> Transaction<'a> {
    fn on(conn: &'a (impl Executor + ?Sized)) -> Result<Self> {
        let (outer, background) = conn.__parts();
        let inner = background.wait(transactions::begin(outer))?;
        Ok(Self {
            inner,
            background: background.clone(),
        })
    }

    /// Begins a nested transaction, as a savepoint. Its work stands only once the outermost one commits.
    pub fn begin(&mut self) -> Result<Transaction<'_>> {
        Transaction::on(self)
    }

    /// Keeps the work, as [`database::Transaction::commit`] does.
    pub fn commit(self) -> Result<()> {
        self.background.wait(self.inner.commit())
    }

    /// Undoes the work, as dropping it does, and waits for that.
    pub fn rollback(self) -> Result<()> {
        self.background.wait(self.inner.rollback())
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}

impl fmt::Debug for Transaction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}
