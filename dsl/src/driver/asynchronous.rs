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
