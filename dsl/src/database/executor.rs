//! The statements that a handle and its transactions run.

use std::pin::{Pin, pin};

use futures_util::{FutureExt, TryFutureExt};

use super::engines::Access;
use super::turn::Source;
use super::{Database, Transaction, stream};
use crate::driver::asynchronous::RowStream;
use crate::error::Result;
use crate::execute::explain::PlanText;
use crate::execute::paging::{Cursor, Page, Paging};
use crate::execute::sink::{EachRow, Erased, Sink, Wanted, required};
use crate::execute::statement::{Fetch, Request, Run, Statement};
use crate::execute::{send, tables};
use crate::plan::write::Plan;
use crate::query::Table;
use crate::rewrite::Target;
use crate::schema::TableDef;

type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T>> + Send + 'a>>;

/// Runs statements on a [`Database`] or on one of its [`Transaction`]s. The prelude imports it.
///
/// Any call may be dropped, and so may a stream: the connection is cleaned or closed before it is used again.
// The futures are boxed, since rustc reports a wrong argument of an `impl Future` method three times: at the call,
// at its result and at `await`.
pub trait Executor: Connection {
    /// All rows.
    fn fetch_all<'a, Q: Fetch>(&'a self, query: &'a Q) -> Pending<'a, Vec<Q::Row>> {
        Box::pin(async move {
            let mut rows = Vec::new();
            self.send(query.request(), &mut rows).await.map(|_| rows)
        })
    }

    /// The only row. No row, or a second one, is an error.
    fn fetch_one<'a, Q: Fetch>(&'a self, query: &'a Q) -> Pending<'a, Q::Row> {
        Box::pin(self.fetch_optional(query).map(required))
    }

    /// The only row, if there is one. A second one is an error.
    fn fetch_optional<'a, Q: Fetch>(&'a self, query: &'a Q) -> Pending<'a, Option<Q::Row>> {
        Box::pin(async move {
            let mut row = None;
            self.send(query.request(), &mut row).await.map(|_| row)
        })
    }

    /// Up to `size` rows in the query's order: the first ones, or those beyond a cursor of an earlier page.
    ///
    /// It pages by key, so a late page costs no more than the first, and rows that come and go shift no others.
    /// The keys of the query's tables, or of its groups, break ties. See `docs/nested-results.md`.
    fn fetch_page<'a, Q: Fetch>(
        &'a self,
        query: &'a Q,
        size: u64,
        cursor: Option<&'a Cursor>,
    ) -> Pending<'a, Page<Q::Row>> {
        Box::pin(async move {
            let (request, engine) = (query.request(), self.__target().await?.engine);
            let (mut paging, page) = Paging::new(request, size, cursor, engine)?;
            self.send(request.for_plan(Plan::Query(&page)), &mut paging)
                .await?;
            paging.finish()
        })
    }

    /// The rows one by one, in constant memory. The stream holds a connection until it ends or is dropped, and
    /// until then a transaction takes no other call.
    ///
    /// A write with `returning`, or a `raw_query` with no further step, has finished before its first row is given.
    fn fetch_stream<'a, 'conn: 'a, Q: Fetch>(
        &'conn self,
        query: &'a Q,
    ) -> Pending<'a, RowStream<'conn, Q::Row>> {
        match query.request() {
            // A write must finish, and report a failed commit, whatever the reader does.
            request if request.plan.may_write() => {
                Box::pin(self.fetch_all(query).map_ok(RowStream::of))
            }
            request => Box::pin(stream::start(self.__source(), request)),
        }
    }

    /// The engine's plan for a statement, as text for a person to read. The statement is not run.
    fn explain<'a, S: Statement>(&'a self, statement: &'a S) -> Pending<'a, String> {
        Box::pin(async move {
            let mut plan = PlanText::new(self.__target().await?);
            self.send(statement.request(), &mut plan).await?;
            Ok(plan.text)
        })
    }

    /// Runs a write, and gives the number of rows that it inserted, matched or deleted.
    fn run<'a, W: Run>(&'a self, write: &'a W) -> Pending<'a, u64> {
        Box::pin(async move { self.send(write.request(), &mut ()).await })
    }

    /// Creates a struct's table. It is for tests and small programs, and is no migration tool.
    fn create_table<T: Table>(&self) -> Pending<'_, ()> {
        table_task(self.__source(), Task::Create, T::TABLE)
    }

    /// Creates a struct's table unless a table or a view has its name. That one is left wholly alone, even if
    /// it differs from the struct: [`check_table`](Self::check_table) tells. Several programs may call this at once.
    fn create_table_if_missing<T: Table>(&self) -> Pending<'_, ()> {
        table_task(self.__source(), Task::CreateIfMissing, T::TABLE)
    }

    /// Fails with [`Error::TableMismatch`](crate::Error::TableMismatch), listing every difference, unless a struct fits its live table.
    fn check_table<T: Table>(&self) -> Pending<'_, ()> {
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
    wanted: Wanted,
    each: EachRow<'a>,
) -> Pending<'a, u64> {
    let access = match request.plan {
        _ if wanted == Wanted::Plan => Access::Read,
        Plan::Write(_) => Access::Write,
        plan if plan.may_write() => Access::Unknown,
        _ => Access::Read,
    };
    Box::pin(async move {
        let mut turn = source.turn(access).await?;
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

#[derive(Clone, Copy, PartialEq)]
enum Task {
    Create,
    CreateIfMissing,
    Check,
}

fn table_task<'a>(source: Source<'a>, task: Task, table: &'a TableDef) -> Pending<'a, ()> {
    Box::pin(async move {
        let mut turn = source
            .turn(if task == Task::Check {
                Access::Read
            } else {
                Access::Write
            })
            .await?;
        let link = turn.link()?;
        let work = async {
            match task {
                Task::Check => tables::check(link, table).await,
                Task::Create => tables::create(link, table).await,
                Task::CreateIfMissing => tables::create_if_missing(link, table).await,
            }
        };
        let in_time = source.pool().in_time(Box::pin(work)).await;
        let outcome = turn.stop_if_late(in_time).await?;
        turn.finish(outcome).await
    })
}
