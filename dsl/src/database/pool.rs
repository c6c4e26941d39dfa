//! Borrows connections from an engine's pool, within the time allowed.

use std::sync::OnceLock;
use std::time::Duration;

use super::engines::{Access, Connections};
use super::lease::Lease;
use super::options::Options;
use crate::dialect_name::Dialect;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::execute::backend::AsyncBackend;
use crate::rewrite::Target;

#[allow(
    missing_debug_implementations,
    reason = "only a hidden method names it"
)]
pub struct Pool {
    pub(super) connections: Connections,
    pub(super) options: Options,
    /// Only a connection can tell MariaDB from MySQL.
    target: OnceLock<Target>,
    /// It tells the cache this handle and its clones from others.
    #[cfg(feature = "cache")]
    pub(super) number: u64,
}

impl Pool {
    pub(super) fn new(connections: Connections, options: Options) -> Self {
        Self {
            connections,
            options,
            target: OnceLock::new(),
            #[cfg(feature = "cache")]
            number: crate::cache::store::fresh_number(),
        }
    }

    pub(super) async fn target(&self) -> Result<Target> {
        if let Some(target) = self.target.get() {
            return Ok(*target);
        }
        let mut lease = Box::pin(self.lease(Access::Unknown)).await?;
        let target = lease.link()?.target();
        lease.release_clean();
        Ok(target)
    }

    pub(super) fn dialect(&self) -> Dialect {
        self.target
            .get()
            .map_or_else(|| self.connections.family(), |target| target.engine.dialect)
    }

    pub(super) async fn lease(&self, access: Access) -> Result<Lease> {
        let limit = self.options.acquire_timeout;
        let link = tokio::time::timeout(limit, self.connections.link(&self.options, access))
            .await
            .map_err(|_| no_connection(limit))?
            .map_err(never_sent)?;
        self.target.get_or_init(|| link.target());
        Ok(Lease::new(link, self.options.runtime.clone()))
    }

    /// The outer error means that the call was dropped half way.
    pub(super) async fn in_time<T>(&self, call: impl Future<Output = T>) -> Result<T> {
        match self.options.statement_timeout {
            None => Ok(call.await),
            Some(limit) => tokio::time::timeout(limit, call).await.map_err(|_| {
                Error::found(
                    Cause::Unanswered(ErrorKind::Timeout),
                    format!("the statement took longer than the `statement_timeout` of {limit:?}"),
                )
            }),
        }
    }
}

#[cold]
fn no_connection(limit: Duration) -> Error {
    Error::found(
        Cause::Refused(ErrorKind::Timeout),
        format!(
            "no connection came free or could be opened within {limit:?}; a transaction or a stream keeps one until it ends"
        ),
    )
}

/// A connection that failed to open carried none of the caller's statements.
#[cold]
fn never_sent(mut error: Error) -> Error {
    if let Error::Database { __cause, .. } = &mut error
        && let Cause::Unanswered(kind) = *__cause
    {
        *__cause = Cause::Refused(kind);
    }
    error
}
