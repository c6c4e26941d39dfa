//! Sends a job.

use std::sync::atomic::{AtomicU64, Ordering};

use futures_util::{FutureExt, stream};
use mysql_async::consts::StatusFlags;
use mysql_async::prelude::Queryable;
use mysql_async::{DriverError, Params, Statement};

use super::Connection;
use super::server::{Purpose, failure, refuse_cut_result, with_settings};
use super::values::parameter;
use crate::dialect::Dialect;
use crate::driver::asynchronous::RowStream;
use crate::driver::sink::Sink;
use crate::error::Result;
use crate::pipeline::job::{Call, Job};
use crate::types::{Reader, Row};

pub(crate) async fn job<C: Connection>(
    conn: &mut C,
    job: &Job<'_>,
    purpose: Purpose,
    sink: &mut (impl Sink + Send),
) -> Result<u64> {
    if job.len() <= 1 {
        return calls(conn, job, purpose, sink).await;
    }
    let [begin, commit, undo] = if in_transaction(conn).await? {
        [
            "SAVEPOINT dsl_insert",
            "RELEASE SAVEPOINT dsl_insert",
            "ROLLBACK TO SAVEPOINT dsl_insert",
        ]
    } else {
        ["START TRANSACTION", "COMMIT", "ROLLBACK"]
    };
    let statement = conn.driver().prep("DO ?").await.map_err(failure)?;
    let mut guard = CloseOnDrop {
        conn,
        statement: Some(statement),
    };
    guard
        .conn
        .driver()
        .query_drop(begin)
        .await
        .map_err(failure)?;
    let changed = calls(guard.conn, job, purpose, sink).await;
    let ended = guard
        .conn
        .driver()
        .query_drop(if changed.is_ok() { commit } else { undo })
        .await;
    if let Some(statement) = guard.statement.take().filter(|_| ended.is_ok()) {
        release(guard.conn, statement, true).await?;
    }
    changed.and_then(|changed| ended.map(|()| changed).map_err(failure))
}

/// Closes the socket if an insert's future is dropped, so that the server rolls back at once. The
/// driver cannot resume such a connection anyway, and would leave its transaction open.
struct CloseOnDrop<'a, C: Connection> {
    conn: &'a mut C,
    statement: Option<Statement>,
}

impl<C: Connection> Drop for CloseOnDrop<'_, C> {
    fn drop(&mut self) {
        // The driver has no way to close a borrowed connection, but does so itself, without waiting,
        // when a statement is given too few values.
        if let Some(statement) = self.statement.take() {
            self.conn
                .driver()
                .exec_drop(statement, Params::Empty)
                .now_or_never();
        }
    }
}

/// MariaDB rewrites a prepared statement's subqueries on its first run, and a second run can then
/// fail to find their columns.
fn can_run_again<C: Connection>(conn: &C, call: Call<'_>) -> bool {
    conn.dialect() != Dialect::MariaDb || !call.rendered.strains.nests
}

/// With its cache turned off, the driver leaves closing a statement to the caller.
async fn release<C: Connection>(conn: &mut C, statement: Statement, keep: bool) -> Result<()> {
    if (keep && conn.conn().opts().stmt_cache_size() > 0) || conn.conn().is_disconnected() {
        return Ok(());
    }
    conn.driver().close(statement).await.map_err(failure)
}

/// Asks the server, since the caller may have begun a transaction by hand, or turned autocommit off.
pub(crate) async fn in_transaction<C: Connection>(conn: &mut C) -> Result<bool> {
    refuse_broken(conn)?;
    conn.driver().query_drop("DO 0").await.map_err(failure)?;
    Ok(was_in_transaction(conn.conn()))
}

/// What the server's last reply said. After an error it said nothing, and this is true.
pub(crate) fn was_in_transaction(conn: &mysql_async::Conn) -> bool {
    let status = conn
        .last_ok_packet()
        .map_or(StatusFlags::empty(), |packet| packet.status_flags());
    status.contains(StatusFlags::SERVER_STATUS_IN_TRANS)
        || !status.contains(StatusFlags::SERVER_STATUS_AUTOCOMMIT)
}

/// After a dropped future, the next reply on the wire belongs to the statement before.
fn refuse_broken<C: Connection>(conn: &C) -> Result<()> {
    if conn.conn().is_disconnected() {
        Err(failure(DriverError::ConnectionClosed.into()))
    } else {
        Ok(())
    }
}

async fn calls<C: Connection>(
    conn: &mut C,
    job: &Job<'_>,
    purpose: Purpose,
    sink: &mut (impl Sink + Send),
) -> Result<u64> {
    let mut changed = 0;
    for at in 0..job.len() {
        let Some(call) = job.call(at) else { break };
        let (statement, parameters) = prepare(conn, call, purpose, None).await?;
        let outcome = read(conn, &statement, parameters, purpose, sink).await;
        let whole = if outcome.is_ok() {
            refuse_cut_result(conn, call.rendered.strains).await
        } else {
            Ok(())
        };
        release(conn, statement, can_run_again(conn, call)).await?;
        changed += whole.and(outcome)?;
    }
    Ok(changed)
}

/// With a `serial` number in a comment, the text is one that the driver has not cached.
async fn prepare<C: Connection>(
    conn: &mut C,
    call: Call<'_>,
    purpose: Purpose,
    serial: Option<u64>,
) -> Result<(Statement, Params)> {
    refuse_broken(conn)?;
    let values = call
        .values(conn.target())
        .map(|value| value.map(parameter))
        .collect::<Result<Vec<_>>>()?;
    let mut text = with_settings(call.rendered, purpose, conn.dialect());
    if let Some(serial) = serial {
        text = format!("{text} /* {serial} */").into();
    }
    let statement = conn.driver().prep(text.as_ref()).await.map_err(failure)?;
    Ok((
        statement,
        if values.is_empty() {
            Params::Empty
        } else {
            Params::Positional(values)
        },
    ))
}

async fn read<C: Connection>(
    conn: &mut C,
    statement: &Statement,
    parameters: Params,
    purpose: Purpose,
    sink: &mut (impl Sink + Send),
) -> Result<u64> {
    let mut rows = conn
        .driver()
        .exec_iter(statement, parameters)
        .await
        .map_err(|error| purpose.failure(error))?;
    let mut taken = Ok(());
    // The rest is read even after a failure, so that a later error does not surface in the next call.
    while let Some(row) = rows.next().await.map_err(|error| purpose.failure(error))? {
        taken = taken.and_then(|()| sink.row(&row));
    }
    taken.map(|()| purpose.count(rows.affected_rows(), &rows.info()))
}

pub(super) async fn stream<'a, C: Connection, R: Row>(
    conn: &'a mut C,
    whole: &Job<'_>,
    purpose: Purpose,
) -> Result<RowStream<'a, R>> {
    // A write must finish or roll back, and an uncached statement must be closed, whatever the reader does.
    let can_stream = purpose == Purpose::Read && conn.conn().opts().stmt_cache_size() > 0;
    let Some(call) = whole.call(0).filter(|_| can_stream) else {
        let mut rows = Vec::new();
        job(conn, whole, purpose, &mut rows).await?;
        return Ok(RowStream::of(rows));
    };
    let may_be_cut = call.rendered.strains.joins_text || call.rendered.strains.recurses;
    // The stream holds the connection, so it cannot close a statement that must not run again.
    static STREAMS: AtomicU64 = AtomicU64::new(0);
    let serial = (!can_run_again(conn, call)).then(|| STREAMS.fetch_add(1, Ordering::Relaxed));
    let (statement, parameters) = prepare(conn, call, purpose, serial).await?;
    let rows = conn
        .driver()
        .exec_iter(statement, parameters)
        .await
        .map_err(failure)?;
    Ok(RowStream::new(stream::try_unfold(
        rows,
        move |mut rows| async move {
            match rows.next().await.map_err(failure)? {
                Some(row) => Ok(Some((Reader::read(&row)?, rows))),
                // The stream holds the connection, so it cannot ask which warning this is.
                None if may_be_cut && rows.warnings() > 0 => Err(super::server::cut_short(
                    "it gave a warning; `fetch_all` can tell which".to_owned(),
                )),
                None => Ok(None),
            }
        },
    )))
}
