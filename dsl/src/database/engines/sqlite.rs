//! SQLite, on a pool of connections that each have a thread of their own.
//!
//! SQLite allows one writer at a time, and the others poll for its lock, so under load some would never get it.
//! The writers of one handle therefore queue here, in order. The busy timeout covers other programs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use deadpool::managed::{self, Metrics, Object, Pool, PoolError, RecycleError, RecycleResult};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::ageing::Ages;
use super::sqlite_thread::{Rows, Thread};
use super::sqlite_url::{self, Location};
use super::{Access, Pooled, Streamed};
use crate::database::options::{Isolation, Options};
use crate::dialect_name::Dialect;
use crate::driver::sqlite::send::target;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::execute::backend::{AsyncBackend, Backend};
use crate::execute::job::Call;
use crate::execute::sink::{EachRowOf, Sink};
use crate::rewrite::Target;
use crate::words::words;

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
    /// The next connection creates the file.
    is_new: AtomicBool,
}

impl Connections {
    /// `rest` follows `sqlite:`.
    pub(super) async fn open(rest: &str, options: &Options) -> Result<Self> {
        let Location {
            uri: location,
            is_in_memory,
            is_new,
        } = sqlite_url::read(rest)?;
        let keeper = match is_in_memory {
            true => Some(Thread::start(location.clone(), |_| Ok(())).await?),
            false => None,
        };
        let manager = Manager {
            location,
            options: options.clone(),
            queue: Semaphore::new(PLACES as usize).into(),
            keeper,
            is_new: is_new.into(),
        };
        Ages::of(options)
            .apply(Pool::builder(manager).max_size(options.pool_size_or(None)))
            .map(Self)
    }

    /// A call queues before it takes a connection, so that waiting writers leave those to the readers.
    pub(super) async fn link(&self, access: Access) -> Result<Link> {
        let place = self.0.manager().place_in_queue(access).await?;
        let thread = self.0.get().await.map_err(|error| match error {
            PoolError::Backend(error) => error,
            other => Error::found(Cause::OTHER, other.to_string()),
        })?;
        Ok(Link {
            thread,
            _place: place,
        })
    }
}

impl Manager {
    async fn place_in_queue(&self, access: Access) -> Result<Option<OwnedSemaphorePermit>> {
        let places = match access {
            Access::Write => PLACES,
            // In memory, a writer keeps readers out for its whole transaction.
            Access::Read if self.keeper.is_some() => 1,
            Access::Read | Access::Stream | Access::Unknown => return Ok(None),
        };
        let place = tokio::time::timeout(
            self.options.busy_timeout,
            self.queue.clone().acquire_many_owned(places),
        )
        .await;
        place.ok().and_then(Result::ok).map(Some).ok_or_else(|| {
            Error::found(Cause::Refused(ErrorKind::Busy), "database is locked by another call or transaction of this handle; inside a transaction, call the transaction and not the handle")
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
        let (options, is_new) = (
            self.options.clone(),
            self.is_new.swap(false, Ordering::Relaxed),
        );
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
                .try_for_each(|sql| conn.execute_batch(sql))?;
            // With a write-ahead log, readers and a writer do not block each other. It comes last, since it fixes the page size.
            let mut own_words = options
                .on_connect
                .iter()
                .flat_map(|sql| words(sql, Dialect::Sqlite));
            if is_new && !own_words.any(|word| word.is("journal_mode")) {
                match conn.execute_batch("PRAGMA journal_mode = WAL") {
                    // Another program has created the file at the same moment.
                    Err(error)
                        if error.sqlite_error_code() == Some(rusqlite::ErrorCode::DatabaseBusy) => {
                    }
                    outcome => outcome?,
                }
            }
            Ok(())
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
    _place: Option<OwnedSemaphorePermit>,
}

impl Link {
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

    /// The thread gets a copy of all their values at once, so the many chunks of a large write go in turn.
    fn sends_together(&self, calls: &[Call<'_>]) -> bool {
        const MOST_VALUES: usize = 10_000;
        calls
            .iter()
            .map(|call| call.rendered.slots.len())
            .sum::<usize>()
            <= MOST_VALUES
    }

    async fn call_together(
        &mut self,
        calls: &[Call<'_>],
        command: Option<&'static str>,
        each: EachRowOf<'_>,
    ) -> Result<Vec<u64>> {
        self.thread.call_together(calls, command, each).await
    }

    /// It goes with the next task, since each trip to the thread takes longer than a small statement does.
    async fn start_atomic(&mut self, begin: &'static str) -> Result<()> {
        if self.thread.unsent_begin.is_some() {
            return self.command(begin).await;
        }
        self.thread.unsent_begin = Some(begin);
        Ok(())
    }

    async fn command(&mut self, sql: &str) -> Result<()> {
        let sql = sql.to_owned();
        self.thread.run(move |conn| conn.command(&sql)).await
    }

    async fn in_transaction(&mut self) -> Result<bool> {
        self.has_transaction().await
    }

    fn abandon(&mut self, undo: &'static str) {
        if self.thread.unsent_begin.take().is_none() {
            self.thread.send(move |conn| drop(conn.command(undo)));
        }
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

    async fn cancel(&mut self) {
        self.thread.interrupt();
    }

    fn close(self) {
        Object::take(self.thread).interrupt();
    }
}
