//! How a `Database` is set up.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::Database;
use super::engines::Connections;
use super::pool::Pool;
use crate::error::{Error, Result};

/// The settings of a [`Database`], from [`Database::options`].
///
/// ```no_run
/// # async fn example(url: &str) -> dsl::Result<()> {
/// let db = dsl::Database::options()
///     .max_connections(20)
///     .isolation(dsl::database::Isolation::Serializable)
///     .on_connect("SET application_name = 'shop'")
///     .connect(url)
///     .await?;
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[must_use = "options do nothing until `connect` is called"]
pub struct Options {
    pub(super) max_connections: Option<usize>,
    pub(super) acquire_timeout: Duration,
    pub(super) statement_timeout: Option<Duration>,
    pub(super) idle_timeout: Option<Duration>,
    pub(super) max_lifetime: Option<Duration>,
    pub(super) busy_timeout: Duration,
    pub(super) slow_after: Duration,
    pub(super) isolation: Option<Isolation>,
    pub(super) statement_cache: bool,
    pub(super) on_connect: Vec<String>,
    /// The runtime of a blocking handle.
    pub(crate) runtime: Option<tokio::runtime::Handle>,
}

/// What a transaction sees of the others. SQLite is always serializable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Isolation {
    /// Each statement sees what was committed before it began. It is PostgreSQL's default.
    ReadCommitted,
    /// Every read sees one snapshot. It is MariaDB's default.
    RepeatableRead,
    /// Transactions act as if they ran one at a time. Those that cannot will fail, so use [`Database::retrying`].
    Serializable,
}

impl Isolation {
    pub(super) fn sql(self) -> &'static str {
        match self {
            Self::ReadCommitted => "ISOLATION LEVEL READ COMMITTED",
            Self::RepeatableRead => "ISOLATION LEVEL REPEATABLE READ",
            Self::Serializable => "ISOLATION LEVEL SERIALIZABLE",
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_connections: None,
            acquire_timeout: Duration::from_secs(30),
            statement_timeout: None,
            idle_timeout: None,
            max_lifetime: None,
            busy_timeout: Duration::from_secs(5),
            slow_after: Duration::from_secs(1),
            isolation: None,
            statement_cache: true,
            on_connect: Vec::new(),
            runtime: None,
        }
    }
}

impl Options {
    /// The pool's size. Connections are opened as they are needed. Default: 10.
    pub fn max_connections(self, connections: usize) -> Self {
        Self {
            max_connections: Some(connections),
            ..self
        }
    }

    /// How long a call waits for a free connection, or for a new one to open, before it fails with
    /// [`Timeout`](crate::ErrorKind::Timeout). Default: 30 seconds.
    pub fn acquire_timeout(self, timeout: Duration) -> Self {
        Self {
            acquire_timeout: timeout,
            ..self
        }
    }

    /// How long a call may then take, before the engine is told to stop it and it fails with [`Timeout`](crate::ErrorKind::Timeout).
    /// A write may have been carried out by then. It does not limit a commit, or the reading of a stream. Default: no limit.
    pub fn statement_timeout(self, timeout: Duration) -> Self {
        Self {
            statement_timeout: Some(timeout),
            ..self
        }
    }

    /// How long a connection may go unused before it is closed. Default: 10 minutes.
    pub fn idle_timeout(self, timeout: Duration) -> Self {
        Self {
            idle_timeout: Some(timeout),
            ..self
        }
    }

    /// The age at which a connection is closed, once no call is using it. Default: 30 minutes.
    pub fn max_lifetime(self, lifetime: Duration) -> Self {
        Self {
            max_lifetime: Some(lifetime),
            ..self
        }
    }

    /// How long SQLite waits for another connection's lock, before it fails with [`Busy`](crate::ErrorKind::Busy). Default: 5 seconds.
    pub fn busy_timeout(self, timeout: Duration) -> Self {
        Self {
            busy_timeout: timeout,
            ..self
        }
    }

    /// The time past which a statement counts as slow. With the feature `tracing`, each such statement gives a warning with its
    /// SQL and the place in your code that built it. Default: 1 second.
    pub fn slow_after(self, time: Duration) -> Self {
        Self {
            slow_after: time,
            ..self
        }
    }

    /// The isolation level of each transaction. Default: the server's.
    pub fn isolation(self, isolation: Isolation) -> Self {
        Self {
            isolation: Some(isolation),
            ..self
        }
    }

    /// Whether each connection keeps its prepared statements. Turn it off behind PgBouncer in transaction mode. Default: on.
    ///
    /// It keeps up to 256, or 64 on MariaDB and MySQL, in about 64 MiB at most. On PostgreSQL, one that binds a timestamp is kept
    /// only if the sessions are in UTC.
    pub fn statement_cache(self, is_on: bool) -> Self {
        Self {
            statement_cache: is_on,
            ..self
        }
    }

    /// Adds SQL to run on each new connection, as it is written. Several calls run in their order.
    pub fn on_connect(mut self, sql: impl Into<String>) -> Self {
        self.on_connect.push(sql.into());
        self
    }

    /// Makes the pool, and opens its first connection. [`Database::connect`] lists the forms of a URL.
    pub async fn connect(self, url: &str) -> Result<Database> {
        if self.max_connections == Some(0) {
            return Err(Error::configuration("`max_connections` must be at least 1"));
        }
        let connections = Connections::open(url, &self).await?;
        let database = self.over(connections);
        database.pool.target().await?;
        Ok(database)
    }

    /// Uses a `deadpool_postgres` or `mysql_async` pool of your own, or shares the pool of another `Database`.
    ///
    /// The timeouts for calls, the isolation level and, on PostgreSQL, `statement_cache` apply. The rest is the pool's own.
    pub fn with_pool(self, pool: impl Into<Database>) -> Database {
        self.over(pool.into().pool.connections.clone())
    }

    pub(super) fn over(self, connections: Connections) -> Database {
        Database {
            pool: Arc::new(Pool::new(connections, self)),
        }
    }

    /// `by_url` is the size that the URL gives.
    pub(super) fn pool_size_or(&self, by_url: Option<usize>) -> usize {
        /// A pool reserves room for all of its connections at once, and no server takes more.
        const LARGEST: usize = 1 << 16;
        self.max_connections.or(by_url).unwrap_or(10).min(LARGEST)
    }
}

/// It leaves out the SQL of `on_connect`, which may hold a key.
impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("max_connections", &self.max_connections)
            .field("acquire_timeout", &self.acquire_timeout)
            .field("statement_timeout", &self.statement_timeout)
            .field("idle_timeout", &self.idle_timeout)
            .field("max_lifetime", &self.max_lifetime)
            .field("busy_timeout", &self.busy_timeout)
            .field("slow_after", &self.slow_after)
            .field("isolation", &self.isolation)
            .field("statement_cache", &self.statement_cache)
            .finish_non_exhaustive()
    }
}
