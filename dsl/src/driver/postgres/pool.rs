//! Makes the clients and transactions of `deadpool_postgres` executors.

use tokio_postgres::Client;

use super::Executor;
use super::send::{Connection, Session};

/// A pooled client or transaction.
pub trait Pooled: Executor {
    /// The same connection, keeping up to 256 prepared statements so that the server plans each only once.
    ///
    /// A statement that a schema change has outdated is dropped; outside a transaction, the call is
    /// then tried once more. Named statements need PgBouncer's support for them.
    fn cached(&self) -> Cached<'_>;
}

/// A connection that caches its statements, from [`Pooled::cached`].
#[derive(Debug, Clone, Copy)]
pub struct Cached<'a>(Session<'a>);

impl Executor for Cached<'_> {}
impl Connection for Cached<'_> {
    fn session(&self) -> Session<'_> {
        self.0
    }
}

macro_rules! pooled {
    ($($pooled:ty => $plain:ty),+) => {$(
        impl Executor for $pooled {}
        impl Connection for $pooled {
            fn session(&self) -> Session<'_> {
                <$plain as Connection>::session(self)
            }
        }

        impl Pooled for $pooled {
            fn cached(&self) -> Cached<'_> {
                Cached(Session { statements: Some(&self.statement_cache), ..self.session() })
            }
        }
    )+};
}
pooled!(deadpool_postgres::Client => Client, deadpool_postgres::Transaction<'_> => tokio_postgres::Transaction<'_>);
