//! The statements that a handle and its transactions run.

use std::pin::{Pin, pin};
use std::sync::Arc;

use super::engines::Access;
use super::turn::Source;
use super::{Database, Transaction, stream};
use crate::dialect_name::Dialect;
use crate::driver::asynchronous::RowStream;
use crate::error::Result;
use crate::execute::batch::{self, Part};
use crate::execute::sink::{EachRow, Erased, Sink, Wanted};
use crate::execute::statement::Request;
use crate::execute::tables::Task;
use crate::execute::{send, tables};
use crate::plan::write::Plan;
use crate::rewrite::Target;
use crate::schema::TableDef;
use crate::types::Row;

type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T>> + Send + 'a>>;

/// Runs statements on a [`Database`] or on one of its [`Transaction`]s, and on a reference or an `Arc` to either. The prelude imports
/// it, and [`TransactionMethods`](super::TransactionMethods) too.
///
/// Any call may be dropped, and so may a stream: the connection is cleaned or closed before it is used again.
/// While a stream of a transaction is open, that transaction takes no other call.
///
/// After a dropped call, PostgreSQL is told to stop a statement that is still running a second later, and MariaDB and MySQL at once.
/// Those two need one further connection for a moment to do so. The connection keeps its place in the pool until the server has let
/// go of it.
// The futures are boxed, since rustc reports a wrong argument of an `impl Future` method three times: at the call,
// at its result and at `await`.
pub trait Executor: Connection {
    statement_methods!(boxed 'a, RowStream);
    table_methods!(boxed);

    /// The engine that it talks to. A handle over a `mysql_async` pool of your own gives `MySql` until its first call, which
    /// tells whether the server is MariaDB.
    fn dialect(&self) -> Dialect {
        self.__source().pool().dialect()
    }
}

/// The private half of `Executor`.
pub trait Connection: Sync {
    fn __source(&self) -> Source<'_>;

    /// Lets each cache that it goes through see the writes of a transaction that it has begun.
    #[cfg(feature = "cache")]
    fn __follow(&self, _: &super::open::Open) {}

    fn __target(&self) -> impl Future<Output = Result<Target>> + Send {
        self.__source().pool().target()
    }

    fn stream<'conn, R: Row>(
        &'conn self,
        request: Request<'_>,
    ) -> impl Future<Output = Result<RowStream<'conn, R>>> + Send {
        stream::start(self.__source(), request)
    }

    fn send_batch(&self, parts: &mut [Part<'_>]) -> impl Future<Output = Result<Vec<u64>>> + Send {
        async move { batch_boxed(self.__source(), parts).await }
    }

    fn __table(&self, task: Task, table: &'static TableDef) -> Pending<'_, ()> {
        table_task(self.__source(), task, table)
    }

    fn send<S: Sink>(
        &self,
        request: Request<'_>,
        sink: &mut S,
    ) -> impl Future<Output = Result<u64>> + Send {
        async move {
            send_boxed(self.__source(), request, S::WANTED, &mut |cells| {
                sink.row(&cells)
            })
            .await
        }
    }
}

impl Executor for Database {}
impl Connection for Database {
    fn __source(&self) -> Source<'_> {
        Source::Pool(&self.pool)
    }
}

impl Executor for Transaction<'_> {}
impl Connection for Transaction<'_> {
    fn __source(&self) -> Source<'_> {
        Source::Transaction(self)
    }
}

macro_rules! pointers {
    ($($pointer:ty $(: $bound:ident)?),+) => {$(
        impl<E: Executor $(+ $bound)?> Executor for $pointer {}
        impl<E: Executor $(+ $bound)?> Connection for $pointer {
            fn __source(&self) -> Source<'_> {
                E::__source(self)
            }

            #[cfg(feature = "cache")]
            fn __follow(&self, open: &super::open::Open) {
                E::__follow(self, open);
            }

            fn send<S: Sink>(&self, request: Request<'_>, sink: &mut S) -> impl Future<Output = Result<u64>> + Send {
                E::send(self, request, sink)
            }

            fn send_batch(&self, parts: &mut [Part<'_>]) -> impl Future<Output = Result<Vec<u64>>> + Send {
                E::send_batch(self, parts)
            }
        }
    )+};
}
pointers!(&E, &mut E, Arc<E>: Send);

/// It is boxed and not generic, so that a program does not compile three drivers again for each of its queries.
fn send_boxed<'a>(
    source: Source<'a>,
    request: Request<'a>,
    wanted: Wanted,
    each: EachRow<'a>,
) -> Pending<'a, u64> {
    let access = if wanted == Wanted::Plan {
        Access::Read
    } else {
        access_of(request.plan)
    };
    Box::pin(async move {
        #[cfg(feature = "cache")]
        if wanted != Wanted::Plan {
            source.note_for_caches(request.plan);
        }
        let mut turn = source.turn(access, Some(request.plan)).await?;
        let in_time = {
            let sent = pin!(send::erased_request(
                turn.link()?,
                request,
                wanted,
                Erased(each)
            ));
            source.pool().in_time(sent).await
        };
        let outcome = turn.stop_if_late(in_time).await?;
        turn.finish(outcome).await
    })
}

fn access_of(plan: Plan<'_>) -> Access {
    match plan {
        Plan::Write(_) => Access::Write,
        plan if plan.may_write() => Access::Unknown,
        _ => Access::Read,
    }
}

fn batch_boxed<'a>(source: Source<'a>, parts: &'a mut [Part<'_>]) -> Pending<'a, Vec<u64>> {
    Box::pin(async move {
        // The transaction that a batch begins by itself has the server's own level.
        if let Source::Pool(pool) = source
            && pool.options.isolation.is_some()
        {
            let transaction = Transaction::outermost(pool).await?;
            let counts = batch_boxed(Source::Transaction(&transaction), parts).await;
            return transaction.end(counts).await.map_err(|failed| failed.error);
        }
        let plans: Vec<_> = parts.iter().map(|part| part.request.plan).collect();
        #[cfg(feature = "cache")]
        plans.iter().for_each(|plan| source.note_for_caches(*plan));
        let access = [Access::Write, Access::Unknown]
            .into_iter()
            .find(|access| plans.iter().any(|plan| access_of(*plan) == *access));
        let first = plans.first().copied();
        let mut turn = source.turn(access.unwrap_or(Access::Read), first).await?;
        let in_time = source
            .pool()
            .in_time(Box::pin(batch::send(turn.link()?, parts)))
            .await;
        let outcome = turn.stop_if_late(in_time).await?;
        turn.finish(outcome).await
    })
}

fn table_task<'a>(source: Source<'a>, task: Task, table: &'static TableDef) -> Pending<'a, ()> {
    Box::pin(async move {
        let mut turn = source
            .turn(
                if task == Task::Check {
                    Access::Read
                } else {
                    Access::Write
                },
                None,
            )
            .await?;
        let in_time = source
            .pool()
            .in_time(Box::pin(tables::run(turn.link()?, task, table)))
            .await;
        let outcome = turn.stop_if_late(in_time).await?;
        turn.finish(outcome).await
    })
}

/// Every table and view of a schema.
#[cfg(feature = "cli")]
pub(crate) async fn describe(
    conn: &impl Executor,
    schema: &str,
) -> Result<Vec<crate::schema::model::Table>> {
    use crate::schema::catalog::{Depth, Wanted};
    let mut turn = conn.__source().turn(Access::Read, None).await?;
    let tables = tables::describe(turn.link()?, Wanted::Schema(schema), Depth::Everything).await;
    turn.finish(tables).await
}
