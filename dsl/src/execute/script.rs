//! Several statements that serve one request, where the rows of one can decide the next.

use super::backend::AsyncBackend;
use super::job::Job;
use super::send;
use super::sink::{Found, Sink};
use super::statement::Request;
use crate::dialect::Engine;
use crate::error::Result;
use crate::plan::Query;
use crate::plan::write::Plan;
use crate::rewrite;
use crate::types::SqlValue;

/// Each statement has the arguments of the request. Whoever starts a script decides whether it needs a transaction.
pub(super) struct Script<'a, B> {
    pub(super) backend: &'a mut B,
    pub(super) request: Request<'a>,
}

impl<B: AsyncBackend> Script<'_, B> {
    pub(super) fn engine(&self) -> &'static Engine {
        self.backend.target().engine
    }

    /// Gives the error that sending this statement would meet before its text is written.
    pub(super) fn check(&self, plan: Plan<'_>) -> Result<()> {
        rewrite::statement(plan, self.backend.target(), None).map(drop)
    }

    /// Sends a statement, hands its rows to `sink`, and gives the number of rows that it wrote.
    pub(super) async fn send(&mut self, plan: Plan<'_>, sink: &mut impl Sink) -> Result<u64> {
        let job = Job::new(self.request.for_plan(plan), self.backend.target())?;
        send::job(self.backend, &job, sink).await
    }

    /// The rows of a query, as values that a later statement can bind.
    pub(super) async fn values(&mut self, query: &Query) -> Result<Vec<Vec<SqlValue>>> {
        let mut found = Found::of(query);
        self.send(Plan::Query(query), &mut found).await?;
        Ok(found.rows)
    }
}
