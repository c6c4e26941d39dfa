//! The statements that a handle and its transactions run.

use std::pin::pin;

use futures_util::future::BoxFuture;

use super::engines::Access;
use super::turn::{Source, Turn};
use super::{Database, Transaction, stream};
use crate::driver::asynchronous::RowStream;
use crate::error::Result;
use crate::execute::backend::AsyncBackend;
use crate::execute::sink::{EachRow, Erased, Sink};
use crate::execute::statement::Request;
use crate::execute::{send, tables};
use crate::plan::write::Plan;
use crate::query::Table;
use crate::rewrite::Target;
use crate::schema::TableDef;
use crate::types::Row;

/// Runs statements on a [`Database`] or on one of its [`Transaction`]s. The prelude imports it.
///
/// Any call may be dropped, and so may a stream: the connection is cleaned or closed before it is used again.
pub trait Executor: Connection {
    async_methods!();

    /// Creates a struct's table. It is for tests and small programs, and is no migration tool.
    fn create_table<T: Table>(&self) -> impl Future<Output = Result<()>> + Send {
        table_task(self.__source(), Task::Create, T::TABLE)
    }

    /// Creates a struct's table unless a table or a view has its name. That one is left wholly alone, even if
    /// it differs from the struct: [`check_table`](Self::check_table) tells. Several programs may call this at once.
    fn create_table_if_missing<T: Table>(&self) -> impl Future<Output = Result<()>> + Send {
        table_task(self.__source(), Task::CreateIfMissing, T::TABLE)
    }

    /// Fails with [`Error::TableMismatch`](crate::Error::TableMismatch), listing every difference, unless a struct fits its live table.
    fn check_table<T: Table>(&self) -> impl Future<Output = Result<()>> + Send {
        table_task(self.__source(), Task::Check, T::TABLE)
    }
}

/// The private half of `Executor`.
pub trait Connection: Sync {
    fn __source(&self) -> Source<'_>;

    fn __target(&self) -> impl Future<Output = Result<Target>> + Send {
        self.__source().pool().target()
    }

    fn send<S: Sink>(
        &self,
        request: Request<'_>,
        sink: &mut S,
    ) -> impl Future<Output = Result<u64>> + Send {
        async move {
            send_boxed(self.__source(), request, S::WANTS_PLAN, &mut |cells| {
                sink.row(&cells)
            })
            .await
        }
    }

    fn stream<'a, R: Row>(
        &'a self,
        request: Request<'_>,
    ) -> impl Future<Output = Result<RowStream<'a, R>>> + Send {
        stream::start(self.__source(), request)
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
        Source::Transaction(self.open())
    }
}

/// A transaction's body gets a `&mut Transaction`, and `&tx` should serve there as `tx` does.
impl Executor for &mut Transaction<'_> {}
impl Connection for &mut Transaction<'_> {
    fn __source(&self) -> Source<'_> {
        Source::Transaction(self.open())
    }
}

/// It is boxed and not generic, so that a program does not compile three drivers again for each of its queries.
fn send_boxed<'a>(
    source: Source<'a>,
    request: Request<'a>,
    wants_plan: bool,
    each: EachRow<'a>,
) -> BoxFuture<'a, Result<u64>> {
    match request.plan {
        _ if wants_plan => Box::pin(send_to(source, Access::Read, request, Erased::<true>(each))),
        Plan::Write(_) => Box::pin(send_to(
            source,
            Access::Write,
            request,
            Erased::<false>(each),
        )),
        plan => {
            let access = if plan.may_write() {
                Access::Unknown
            } else {
                Access::Read
            };
            Box::pin(send_to(source, access, request, Erased::<false>(each)))
        }
    }
}

async fn send_to(
    source: Source<'_>,
    access: Access,
    request: Request<'_>,
    mut sink: impl Sink,
) -> Result<u64> {
    let mut turn = source.turn(access).await?;
    let outcome = {
        let sent = pin!(send::request(turn.link()?, request, &mut sink));
        source.pool().in_time(sent).await?
    };
    turn.finish(outcome).await
}

#[derive(Clone, Copy, PartialEq)]
enum Task {
    Create,
    CreateIfMissing,
    Check,
}

fn table_task<'a>(
    source: Source<'a>,
    task: Task,
    table: &'a TableDef,
) -> BoxFuture<'a, Result<()>> {
    Box::pin(async move {
        let mut turn = source
            .turn(if task == Task::Check {
                Access::Read
            } else {
                Access::Write
            })
            .await?;
        let is_in_transaction = matches!(turn, Turn::InTransaction(_));
        let link = turn.link()?;
        let engine = link.target().engine;
        let work = async {
            match task {
                Task::Check => tables::check(link, table).await,
                _ if is_in_transaction && !engine.ddl()?.tables.ddl_rolls_back => Err(engine
                    .unsupported("creating a table inside a transaction, which that would commit")),
                Task::Create => tables::create(link, table).await,
                Task::CreateIfMissing => tables::create_if_missing(link, table).await,
            }
        };
        let outcome = source.pool().in_time(Box::pin(work)).await?;
        turn.finish(outcome).await
    })
}
