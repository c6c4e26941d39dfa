//! SQLite, on a pool of connections that each have a thread of their own.
//!
//! SQLite allows one writer at a time, and the others poll for its lock, so under load some would never get it.
//! The writers of one handle therefore queue here, in order. The busy timeout covers other programs.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Duration;

use deadpool::managed::{self, Metrics, Object, Pool, PoolError, RecycleError, RecycleResult};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::sqlite_thread::{Rows, Thread};
use super::{Access, Pooled, Streamed};
use crate::database::options::{Isolation, Options};
use crate::driver::sqlite::send::target;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::execute::backend::{AsyncBackend, Backend};
use crate::execute::job::Call;
use crate::execute::sink::Sink;
use crate::rewrite::Target;

/// A writer takes all of the queue's places, and a reader one.
const PLACES: u32 = 1 << 20;

#[derive(Clone)]
pub(in crate::database) struct Connections(Pool<Manager>);

struct Manager {
    /// A `file:` URI.
    location: String,
    options: Options,
    queue: Arc<Semaphore>,
    /// A database in memory lasts while some connection to it is open.
    keeper: Option<Thread>,
}

impl Connections {
    /// `rest` follows `sqlite:`.
    pub(super) async fn open(rest: &str, options: &Options) -> Result<Self> {
        let rest = rest.strip_prefix("//").unwrap_or(rest);
        let (path, parameters) = rest.split_once('?').unwrap_or((rest, ""));
        let is_in_memory = path == ":memory:"
            || parameters
                .split('&')
                .any(|parameter| parameter == "mode=memory");
        let location = if is_in_memory {
            // Under this file system, the connections of a process share a database whose name starts with a slash.
            format!("file:/dsl-{:x}?vfs=memdb", RandomState::new().hash_one(0))
        } else if path.is_empty() {
            return Err(Error::configuration(
                "the URL names no file; write `sqlite://path` or `sqlite::memory:`",
            ));
        } else {
            // After two slashes SQLite would expect a host, and after `#` it would read no further.
            let host = if path.starts_with('/') { "//" } else { "" };
            format!("file:{host}{}?{parameters}", path.replace('#', "%23"))
        };
        let keeper = match is_in_memory {
            true => Some(Thread::start(location.clone(), |_| Ok(())).await?),
            false => None,
        };
        let manager = Manager {
            location,
            options: options.clone(),
            queue: Semaphore::new(PLACES as usize).into(),
            keeper,
        };
        let pool = Pool::builder(manager).max_size(options.pool_size()).build();
        pool.map(Self)
            .map_err(|error| Error::configuration(error.to_string()))
    }

    pub(super) async fn link(&self) -> Result<Link> {
        let thread = self.0.get().await.map_err(|error| match error {
            PoolError::Backend(error) => error,
            other => Error::found(Cause::OTHER, other.to_string()),
        })?;
        let manager = self.0.manager();
        Ok(Link {
            thread,
            queue: manager.queue.clone(),
            place: None,
            busy_timeout: manager.options.busy_timeout,
            is_in_memory: manager.keeper.is_some(),
        })
    }
}

impl managed::Manager for Manager {
    type Type = Thread;
    type Error = Error;

    async fn create(&self) -> Result<Thread> {
        const KEPT_STATEMENTS: usize = 256;
        /// SQLite counts milliseconds in 32 bits.
        const LONGEST_WAIT: Duration = Duration::from_secs(24 * 86_400);
        let options = self.options.clone();
        Thread::start(self.location.clone(), move |conn| {
            conn.busy_timeout(options.busy_timeout.min(LONGEST_WAIT))?;
            conn.set_prepared_statement_cache_capacity(if options.statement_cache {
                KEPT_STATEMENTS
            } else {
                0
            });
            conn.execute_batch("PRAGMA foreign_keys = ON")?;
            options
                .on_connect
                .iter()
                .try_for_each(|sql| conn.execute_batch(sql))
        })
        .await
    }

    async fn recycle(&self, thread: &mut Thread, _: &Metrics) -> RecycleResult<Error> {
        match thread.is_alive() {
            true => Ok(()),
            false => Err(RecycleError::message("its thread has ended")),
        }
    }
}

pub(in crate::database) struct Link {
    thread: Object<Manager>,
    queue: Arc<Semaphore>,
    place: Option<OwnedSemaphorePermit>,
    busy_timeout: Duration,
    is_in_memory: bool,
}

impl Link {
    pub(super) async fn wait_for(&mut self, access: Access) -> Result<()> {
        let places = match access {
            Access::Write => PLACES,
            // In memory, a writer keeps readers out for its whole transaction.
            Access::Read if self.is_in_memory => 1,
            Access::Read | Access::Stream | Access::Unknown => return Ok(()),
        };
        let place = tokio::time::timeout(
            self.busy_timeout,
            self.queue.clone().acquire_many_owned(places),
        )
        .await;
        self.place = Some(place.ok().and_then(Result::ok).ok_or_else(|| {
            Error::found(Cause::Refused(ErrorKind::Busy), "database is locked by another call or transaction of this handle; inside a transaction, call the transaction and not the handle")
        })?);
        Ok(())
    }

    pub(super) async fn start_stream(
        &mut self,
        call: Call<'_>,
        _locks_rows: bool,
    ) -> Result<Streamed> {
        Rows::start(&mut self.thread, call)
            .await
            .map(Streamed::Sqlite)
    }
}

impl AsyncBackend for Link {
    fn target(&self) -> Target {
        target()
    }

    async fn call(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        self.thread.call(call, sink).await
    }

    async fn command(&mut self, sql: &str) -> Result<()> {
        let sql = sql.to_owned();
        self.thread.run(move |conn| conn.command(&sql)).await
    }

    async fn in_transaction(&mut self) -> Result<bool> {
        self.has_transaction().await
    }

    fn abandon(&mut self, undo: &'static str) {
        self.thread.send(move |conn| drop(conn.command(undo)));
    }
}

impl Pooled for Link {
    /// A plain BEGIN takes the lock only at the first write, and fails there at once if another writer has it.
    async fn begin(&mut self, _: Option<Isolation>) -> Result<()> {
        self.command("BEGIN IMMEDIATE").await
    }

    async fn commit(&mut self) -> Result<()> {
        self.command("COMMIT").await
    }

    async fn roll_back(&mut self) -> Result<()> {
        self.thread.interrupt();
        self.thread
            .run(|conn| {
                if conn.in_transaction() {
                    conn.command("ROLLBACK")
                } else {
                    Ok(())
                }
            })
            .await
    }

    async fn has_transaction(&mut self) -> Result<bool> {
        self.thread.has_transaction().await
    }

    fn close(self) {
        Object::take(self.thread).interrupt();
    }
}
