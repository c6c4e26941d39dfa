//! The one place that sends a statement, for every driver.

use super::atomic::Atomic;
use super::backend::{AsyncBackend, Backend, Blocking, without_waiting};
use super::by_name::{Matched, Reordered};
use super::job::{Call, Job};
use super::returning::triggered;
use super::script::Script;
use super::sink::{EachRowOf, Erased, Sink, Wanted};
use super::statement::Request;
use super::trace::Trace;
use super::{explain, undoable};
use crate::error::{Cause, Error, Result};
use crate::plan::own_sql::OwnSql;
use crate::plan::write::Plan;
use crate::render::Origin;
use crate::types::Cells;

/// [`request`], on a blocking backend.
#[inline]
pub(crate) fn blocking<S: Sink>(
    backend: &impl Backend,
    statement: Request<'_>,
    sink: &mut S,
) -> Result<u64> {
    // A read is always one call. It skips the future, whose cost would show on a fast lookup.
    if !statement.plan.may_write() && !S::WANTED.is_plan() {
        return Job::with_read(
            statement,
            backend.target(),
            #[inline(always)]
            |call| {
                let mut traced = Traced {
                    trace: Trace::start(call, backend.target()),
                    sink,
                };
                let outcome = backend.call(call, &mut traced);
                traced.finish(outcome, call)
            },
        );
    }
    through_future(backend, statement, sink)
}

/// Apart from [`blocking`], so that a read does not make room on its stack for this future.
#[inline(never)]
fn through_future(
    backend: &impl Backend,
    statement: Request<'_>,
    sink: &mut impl Sink,
) -> Result<u64> {
    without_waiting(request(&mut Blocking(backend), statement, sink))
}

/// Runs a statement, hands its rows to `sink`, and gives the number of rows that it wrote.
pub(crate) async fn request<B: AsyncBackend, S: Sink>(
    backend: &mut B,
    request: Request<'_>,
    sink: &mut S,
) -> Result<u64> {
    let each = &mut |cells: &dyn Cells| sink.row(&cells);
    erased_request(backend, request, S::WANTED, Erased(each)).await
}

/// It hides the type of the sink, so that a program compiles each driver once, and not again for each type of row.
pub(crate) async fn erased_request<B: AsyncBackend>(
    backend: &mut B,
    request: Request<'_>,
    wanted: Wanted,
    mut sink: Erased<'_>,
) -> Result<u64> {
    let sink = &mut sink;
    if wanted.is_plan() {
        return Box::pin(explain::send(backend, request, wanted, sink)).await;
    }
    match request.plan {
        Plan::Write(statement) if triggered::is_needed(statement, backend.target().engine) => {
            Box::pin(triggered::send(
                Script { backend, request },
                statement,
                sink,
            ))
            .await
        }
        Plan::Write(statement) => {
            Box::pin(Script { backend, request }.write(statement, wanted, sink)).await
        }
        plan if let Some(sql) = plan.as_written() => {
            Box::pin(as_written(backend, request, sql, sink)).await
        }
        Plan::Query(_) | Plan::Expr(_) => {
            let read = Job::new(request, backend.target())?;
            job(backend, &read, sink).await
        }
    }
}

async fn as_written<B: AsyncBackend>(
    backend: &mut B,
    request: Request<'_>,
    sql: &OwnSql,
    sink: &mut Erased<'_>,
) -> Result<u64> {
    let own = Job::new(request, backend.target())?;
    let each = &mut |row: &Reordered<'_>| sink.row(row);
    let sink = &mut Matched::new(sql, each);
    let engine = backend.target().engine;
    let may_fail_late = engine.can.writes.is_some()
        && own.only_call()?.rendered.origin == Origin::RawQuery
        && undoable::returns_written_rows(sql, engine.dialect);
    let atomic = Atomic::begin_if(may_fail_late, backend).await?;
    let written = job(atomic.backend, &own, sink).await;
    atomic.finish(written).await
}

/// Sends each of a job's statements in turn, and adds up their counts.
pub(crate) async fn job<B: AsyncBackend>(
    backend: &mut B,
    job: &Job<'_>,
    sink: &mut impl Sink,
) -> Result<u64> {
    let mut written = 0;
    for at in 0..job.len() {
        written += call(backend, job.call(at).ok_or_else(Error::malformed)?, sink).await?;
    }
    Ok(written)
}

pub(super) async fn call(
    backend: &mut impl AsyncBackend,
    call: Call<'_>,
    sink: &mut impl Sink,
) -> Result<u64> {
    let mut traced = Traced {
        trace: Trace::start(call, backend.target()),
        sink,
    };
    let outcome = backend.call(call, &mut traced).await;
    traced.finish(outcome, call)
}

/// [`AsyncBackend::call_together`], with a span for each call. They all last as long, and fail together.
pub(super) async fn together(
    backend: &mut impl AsyncBackend,
    calls: &[Call<'_>],
    command: Option<&'static str>,
    each: EachRowOf<'_>,
) -> Result<Vec<u64>> {
    let mut traces: Vec<_> = calls
        .iter()
        .map(|call| Trace::start(*call, backend.target()))
        .collect();
    let counted = &mut |at: usize, cells: &dyn Cells| {
        traces.get_mut(at).into_iter().for_each(Trace::row);
        each(at, cells)
    };
    let mut outcome = backend.call_together(calls, command, counted).await;
    if let Some(call) = calls.iter().find(|call| call.rendered.selects_every_column) {
        outcome = outcome.map_err(|error| explained(error, *call));
    }
    for (at, (mut trace, call)) in traces.into_iter().zip(calls).enumerate() {
        if let (Some(rows), Some(_)) = (
            outcome.as_ref().ok().and_then(|counts| counts.get(at)),
            call.write,
        ) {
            trace.wrote(*rows);
        }
        outcome = trace.note(outcome);
    }
    outcome
}

/// Counts a call's rows for its span.
struct Traced<'a, S> {
    trace: Trace,
    sink: &'a mut S,
}

impl<S: Sink> Sink for Traced<'_, S> {
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        self.trace.row();
        self.sink.row(cells)
    }
}

impl<S> Traced<'_, S> {
    fn finish(mut self, outcome: Result<u64>, call: Call<'_>) -> Result<u64> {
        if let (Ok(rows), Some(_)) = (&outcome, call.write) {
            self.trace.wrote(*rows);
        }
        self.trace
            .note(outcome.map_err(|error| explained(error, call)))
    }
}

/// `SELECT *` leaves hidden columns out, and needs the right to read every column. The engine's
/// error says neither, so this adds the way out.
#[cold]
pub(crate) fn explained(mut error: Error, call: Call<'_>) -> Error {
    let is_unreadable = error.is_caused_by(Cause::UnreadableColumn);
    if let (Error::Database { summary, .. }, true) = (
        &mut error,
        is_unreadable && call.rendered.selects_every_column,
    ) {
        summary.push_str("; the SQL reads a table with `SELECT *`, so if that table has a hidden column, or one that this role may not read, add `#[dsl(explicit_columns)]` to its struct");
    }
    error
}
