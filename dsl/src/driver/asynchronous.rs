//! What the async drivers share.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_util::stream::BoxStream;
use futures_util::{Stream, StreamExt};

use crate::error::Result;
use crate::execute::job::Call;
use crate::execute::send::explained;
use crate::execute::trace::Trace;
use crate::rewrite::Target;

/// The rows of a result, as they arrive. It is a `Stream`, and ends after its first error, so a
/// result that was cut short never looks whole.
#[must_use = "a stream does nothing until it is read"]
pub struct RowStream<'a, R>(Option<BoxStream<'a, Result<R>>>);

impl<'a, R> RowStream<'a, R> {
    pub(crate) fn new(rows: impl Stream<Item = Result<R>> + Send + 'a) -> Self {
        Self(Some(rows.boxed()))
    }

    /// The stream that `start` gives, under a span that lasts as long.
    pub(crate) async fn traced(
        call: Call<'_>,
        target: Target,
        start: impl Future<Output = Result<Self>>,
    ) -> Result<Self>
    where
        R: 'a,
    {
        let mut trace = Trace::start(call, target);
        let rows = trace.note(start.await.map_err(|error| explained(error, call)))?;
        Ok(Self::new(
            rows.inspect(move |row| trace.streamed(Some(row))),
        ))
    }

    pub(crate) fn of(rows: Vec<R>) -> Self
    where
        R: Send + 'a,
    {
        Self::new(futures_util::stream::iter(rows).map(Ok))
    }

    /// The next row, without importing a stream trait.
    pub async fn next(&mut self) -> Option<Result<R>> {
        StreamExt::next(self).await
    }
}

impl<R> Stream for RowStream<'_, R> {
    type Item = Result<R>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let Some(rows) = &mut self.0 else {
            return Poll::Ready(None);
        };
        let next = ready!(rows.poll_next_unpin(context));
        if !matches!(next, Some(Ok(_))) {
            self.0 = None;
        }
        Poll::Ready(next)
    }
}

impl<R> std::fmt::Debug for RowStream<'_, R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("RowStream")
    }
}

/// The methods of an async executor, over its `send` and `stream`. The argument is `mut` where
/// the driver needs its connection exclusively.
macro_rules! async_methods {
    ($($exclusive:ident)?) => {
        /// All rows.
        fn fetch_all<Q: $crate::Fetch>(&$($exclusive)? self, query: &Q) -> impl Future<Output = $crate::Result<Vec<Q::Row>>> + Send {
            async move {
                let mut rows = Vec::new();
                self.send(query.request(), &mut rows).await.map(|_| rows)
            }
        }

        /// The only row. No row, or a second one, is an error.
        fn fetch_one<Q: $crate::Fetch>(&$($exclusive)? self, query: &Q) -> impl Future<Output = $crate::Result<Q::Row>> + Send {
            async move { $crate::execute::sink::required(self.fetch_optional(query).await) }
        }

        /// The only row, if there is one. A second one is an error.
        fn fetch_optional<Q: $crate::Fetch>(&$($exclusive)? self, query: &Q) -> impl Future<Output = $crate::Result<Option<Q::Row>>> + Send {
            async move {
                let mut row = None;
                self.send(query.request(), &mut row).await.map(|_| row)
            }
        }

        /// Up to `size` rows in the query's order: the first ones, or those beyond a cursor of an earlier page.
        ///
        /// It pages by key, so a late page costs no more than the first, and rows that come and go shift no others.
        /// The keys of the query's tables, or of its groups, break ties. See `docs/nested-results.md`.
        fn fetch_page<Q: $crate::Fetch>(&$($exclusive)? self, query: &Q, size: u64, cursor: Option<&$crate::Cursor>) -> impl Future<Output = $crate::Result<$crate::Page<Q::Row>>> + Send {
            async move {
                let (mut paging, page) = $crate::execute::paging::Paging::new(query.request(), size, cursor, self.__target().await?.engine)?;
                self.send(query.request().for_plan($crate::plan::write::Plan::Query(&page)), &mut paging).await?;
                paging.finish()
            }
        }

        /// The rows one by one, in constant memory. Read or drop the stream before the next call on this
        /// connection. A write with `returning`, or a `raw_query` with no further step, has finished before its first row is given.
        ///
        /// On a PostgreSQL driver, an error among rows that you never read would abort an open transaction, and
        /// the driver's `commit` would then roll back without saying so. On a `Transaction` the stream
        /// runs in a savepoint, which prevents that. It cannot if the query locks rows, or if you began
        /// the transaction with SQL of your own: there, read the stream to its end before you commit.
        fn fetch_stream<'a, Q: $crate::Fetch>(&'a $($exclusive)? self, query: &Q) -> impl Future<Output = $crate::Result<$crate::RowStream<'a, Q::Row>>> + Send {
            async move {
                // A write must finish, and report a failed commit, whatever the reader does.
                if query.request().plan.may_write() {
                    self.fetch_all(query).await.map($crate::RowStream::of)
                } else {
                    self.stream(query.request()).await
                }
            }
        }

        /// The engine's plan for a statement, as text for a person to read. The statement is not run.
        fn explain<S: $crate::Statement>(&$($exclusive)? self, statement: &S) -> impl Future<Output = $crate::Result<String>> + Send {
            async move {
                let mut plan = $crate::execute::explain::PlanText::new(self.__target().await?);
                self.send(statement.request(), &mut plan).await.map(|_| plan.text)
            }
        }

        /// Runs a write, and gives the number of rows that it inserted, matched or deleted.
        fn run<W: $crate::Run>(&$($exclusive)? self, write: &W) -> impl Future<Output = $crate::Result<u64>> + Send {
            async move { self.send(write.request(), &mut ()).await }
        }
    };
}
