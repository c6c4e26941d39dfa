//! The one place that sends a statement, for every driver.

use super::atomic::Atomic;
use super::backend::{AsyncBackend, Backend, Blocking, without_waiting};
use super::job::{Call, Job};
use super::sink::Sink;
use super::staged::StagedDelete;
use super::statement::Request;
use crate::error::{Cause, Error, Result};
use crate::plan::Needs;
use crate::plan::write::{Plan, Write};

/// [`request`], on a blocking backend.
#[inline]
pub(crate) fn blocking(
    backend: &impl Backend,
    statement: Request<'_>,
    sink: &mut impl Sink,
) -> Result<u64> {
    // A read is always one call. It skips the future, whose cost would show on a fast lookup.
    if statement.write().is_none() {
        let job = Job::new(statement, backend.target(), &[])?;
        let call = job.only_call()?;
        return backend
            .call(call, sink)
            .map_err(|error| explained(error, call));
    }
    without_waiting(request(&mut Blocking(backend), statement, sink))
}

/// Runs a statement, hands its rows to `sink`, and gives the number of rows that it wrote.
pub(crate) async fn request<B: AsyncBackend>(
    backend: &mut B,
    request: Request<'_>,
    sink: &mut impl Sink,
) -> Result<u64> {
    match request.plan {
        Plan::Write(statement) => Box::pin(write(backend, request, statement, sink)).await,
        Plan::Query(_) | Plan::Expr(_) => {
            let read = Job::new(request, backend.target(), &[])?;
            job(backend, &read, sink).await
        }
    }
}

async fn write<B: AsyncBackend>(
    backend: &mut B,
    request: Request<'_>,
    write: &Write,
    sink: &mut impl Sink,
) -> Result<u64> {
    let target = backend.target();
    if let Some(staged) = StagedDelete::of(request, target) {
        let atomic = Atomic::begin(backend).await?;
        let deleted = staged.send(atomic.backend, sink).await;
        return atomic.finish(deleted).await;
    }
    let column_types = if Job::inserts_arrays(write, target) {
        super::tables::column_types(backend, write.table).await?
    } else {
        Vec::new()
    };
    let statements = Job::new(request, target, &column_types)?;
    let may_stop_half_way = target
        .engine
        .can
        .writes
        .is_some_and(|writes| writes.may_stop_half_way);
    if statements.len() == 0 || (statements.len() == 1 && !may_stop_half_way) {
        return job(backend, &statements, sink).await;
    }
    let atomic = Atomic::begin(backend).await?;
    let written = job(atomic.backend, &statements, sink).await;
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
        let call = job.call(at).ok_or_else(Error::malformed)?;
        written += backend
            .call(call, sink)
            .await
            .map_err(|error| explained(error, call))?;
    }
    Ok(written)
}

/// `SELECT *` leaves hidden columns out, and needs the right to read every column. The engine's
/// error says neither, so this adds the way out.
#[cold]
pub(crate) fn explained(mut error: Error, call: Call<'_>) -> Error {
    let is_unreadable = error.is_caused_by(Cause::UnreadableColumn);
    if let (Error::Database { summary, .. }, true) = (
        &mut error,
        is_unreadable && call.rendered.needs.contains(Needs::EVERY_COLUMN),
    ) {
        summary.push_str("; the SQL reads a table with `SELECT *`, so if that table has a hidden column, or one that this role may not read, add `#[dsl(explicit_columns)]` to its struct");
    }
    error
}
