//! A stream that keeps its connection until its last row.

use futures_util::future::BoxFuture;
use futures_util::stream::try_unfold;

use super::engines::{Access, Streamed};
use super::turn::{Source, Turn};
use crate::driver::asynchronous::RowStream;
use crate::error::Result;
use crate::execute::job::{Call, Job};
use crate::execute::sink::{Erased, Sink};
use crate::execute::statement::Request;
use crate::plan::Contents;
use crate::plan::write::Plan;
use crate::types::Row;

struct Running<'a> {
    turn: Turn<'a>,
    rows: Streamed,
}

pub(super) async fn start<'a, R: Row>(
    source: Source<'a>,
    request: Request<'_>,
) -> Result<RowStream<'a, R>> {
    let target = source.pool().target().await?;
    let job = Job::new(request, target)?;
    let call = job.only_call()?;
    let next = |running: Box<Running<'a>>| async move {
        let mut row = None;
        let rest = running.next(Erased(&mut |cells| row.row(&cells))).await?;
        Ok(row.zip(rest))
    };
    let rows = async {
        Ok(RowStream::new(try_unfold(
            Running::start(source, call, request.plan).await?,
            next,
        )))
    };
    RowStream::traced(call, target, rows).await
}

impl<'a> Running<'a> {
    fn start<'c>(
        source: Source<'a>,
        call: Call<'c>,
        plan: Plan<'c>,
    ) -> BoxFuture<'c, Result<Box<Self>>>
    where
        'a: 'c,
    {
        Box::pin(async move {
            let mut turn = source.turn(Access::Stream, Some(plan)).await?;
            let in_time = source
                .pool()
                .in_time(turn.link()?.start_stream(call, plan.has(Contents::LOCK)))
                .await;
            match turn.stop_if_late(in_time).await? {
                Ok(rows) => Ok(Box::new(Self { turn, rows })),
                Err(error) => turn.fail(error),
            }
        })
    }

    /// Hands over one row, and gives the stream back unless it has ended.
    async fn next(mut self: Box<Self>, mut sink: Erased<'_>) -> Result<Option<Box<Self>>> {
        match self.turn.link()?.next_row(&mut self.rows, &mut sink).await {
            Ok(true) => Ok(Some(self)),
            Ok(false) => self.turn.finish(Ok(None)).await,
            Err(error) => self.turn.fail(error),
        }
    }
}
