//! Streaming.

use rusqlite::CachedStatement;
use self_cell::{MutBorrow, self_cell};

use super::send::{Text, failure, prepare, target};
use crate::error::Result;
use crate::execute::job::Job;
use crate::execute::send::explained;
use crate::execute::statement::Request;
use crate::execute::trace::Trace;
use crate::types::{Reader, Row};

type Cursor<'a> = rusqlite::Rows<'a>;

self_cell!(
    struct Running<'conn> {
        owner: MutBorrow<CachedStatement<'conn>>,
        #[not_covariant]
        dependent: Cursor,
    }
);

/// The rows of a result, as SQLite produces them. It ends after its first error.
#[must_use = "an iterator does nothing until it is read"]
pub struct RowIter<'a, R> {
    running: Option<(Running<'a>, Trace)>,
    finished: std::vec::IntoIter<R>,
}

impl<'a, R> RowIter<'a, R> {
    pub(super) fn start(conn: &'a rusqlite::Connection, request: Request<'_>) -> Result<Self> {
        let job = Job::new(request, target())?;
        let call = job.only_call()?;
        let mut trace = Trace::start(call, target());
        let statement = trace.note(
            prepare(conn, Text::of(call), call.values(target()))
                .map_err(|error| explained(error, call)),
        )?;
        let running = Running::new(MutBorrow::new(statement), |statement| {
            statement.borrow_mut().raw_query()
        });
        Ok(Self {
            running: Some((running, trace)),
            finished: Vec::new().into_iter(),
        })
    }

    pub(super) fn of(rows: Vec<R>) -> Self {
        Self {
            running: None,
            finished: rows.into_iter(),
        }
    }
}

impl<R: Row> Iterator for RowIter<'_, R> {
    type Item = Result<R>;

    fn next(&mut self) -> Option<Result<R>> {
        let Some((running, trace)) = &mut self.running else {
            return self.finished.next().map(Ok);
        };
        let next = running.with_dependent_mut(|_, rows| {
            rows.next()
                .map_err(failure)
                .transpose()
                .map(|row| Reader::read(row?))
        });
        trace.streamed(next.as_ref());
        if !matches!(next, Some(Ok(_))) {
            self.running = None;
        }
        next
    }
}

impl<R> std::fmt::Debug for RowIter<'_, R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("RowIter")
    }
}
