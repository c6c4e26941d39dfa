//! Decides which statements a write takes, and whether they need a transaction of their own.

use super::atomic::Atomic;
use super::backend::AsyncBackend;
use super::job::Job;
use super::script::Script;
use super::sink::{Sink, Wanted};
use super::staged::StagedWrite;
use super::{inserts, repeated_keys, returning, tables, undoable};
use crate::dialect::{Engine, TransactionSql};
use crate::error::Result;
use crate::plan::write::{Action, Plan, Write};
use crate::types::Filled;

impl<B: AsyncBackend> Script<'_, B> {
    pub(super) async fn write(
        &mut self,
        write: &Write,
        wanted: Wanted,
        sink: &mut impl Sink,
    ) -> Result<u64> {
        let (engine, writes) = (self.engine(), self.engine().writes()?);
        if let Some(read) = write.as_read() {
            return self.matched_rows(&read, write, sink).await;
        }
        if matches!(write.action, Action::Delete { .. }) && !writes.counts_deleted_rows {
            self.check(Plan::Write(write))?;
            let count = self.matched_rows(&write.matched(), write, sink).await?;
            return self.send(Plan::Write(write), sink).await.map(|_| count);
        }
        if let Some(search) = repeated_keys::search(write, engine) {
            // The write's own refusals come first.
            if !returning::is_emulated(write, engine) {
                self.check(Plan::Write(write))?;
            }
            if !self.values(&search).await?.is_empty() {
                return Err(repeated_keys::repeated());
            }
        }
        let stamped = self.with_exact_times(write).await?;
        let write = stamped.as_ref().unwrap_or(write);
        if let Some(inserted) = returning::by_reported_counter(self, write, sink).await? {
            return Ok(inserted);
        }
        let staged = StagedWrite::of(write, self);
        if staged.is_some() || returning::is_emulated(write, engine) {
            let atomic = Atomic::begin_if(true, self.backend).await?;
            let mut script = Script {
                backend: &mut *atomic.backend,
                request: self.request,
            };
            let written = match staged {
                Some(staged) => staged.send(&mut script, sink).await,
                None => returning::send(&mut script, write, sink).await,
            };
            return atomic.finish(written).await;
        }

        let parts = write.split_by_sent_columns();
        if parts.is_some() {
            repeated_keys::refuse_in_values(write)?;
            if returning::reads_written_table(write) {
                return Err(engine.unsupported(
                    "a subquery on the table being written, in the `returning` of `do_update_all`, for forms that leave out different columns",
                ));
            }
        }
        let is_unchanged = parts.is_none() && stamped.is_none();
        let parts = parts.as_deref().unwrap_or(std::slice::from_ref(write));
        let mut untouched = 0;
        for count in parts.iter().flat_map(Write::counts_of_untouched_rows) {
            untouched += self.matched_rows(&count, write, sink).await?;
        }
        let mut live = Vec::new();
        if parts
            .iter()
            .any(|part| !part.is_empty() && inserts::needs_live_columns(part, writes))
        {
            live = tables::live_columns(self.backend, write.table).await?;
        }
        // Only the request itself can use the text that a prepared statement has kept.
        let request = |part| {
            if is_unchanged {
                self.request
            } else {
                self.request.for_plan(Plan::Write(part))
            }
        };
        let may_refuse = undoable::reply_may_fail(write, wanted);
        let is_sent = parts.iter().any(|part| !part.is_empty());
        let mut atomic = Atomic::begin_if(
            is_sent && (writes.may_stop_half_way || may_refuse),
            self.backend,
        )
        .await?;
        let written = async {
            let jobs = parts
                .iter()
                .map(|part| Job::with_columns(request(part), atomic.backend.target(), &live));
            let jobs = jobs.collect::<Result<Vec<_>>>()?;
            let calls: Vec<_> = jobs.iter().flat_map(Job::calls).collect();
            if calls.len() > 1 {
                atomic.begin(TransactionSql::SAVEPOINT).await?;
            }
            let counts = atomic
                .send_last(&calls, &mut |_, cells| sink.row(&cells), may_refuse)
                .await?;
            Ok(untouched + counts.iter().sum::<u64>())
        };
        let written = written.await;
        atomic.finish(written).await
    }

    /// Runs the query that gives the rows which a write matches, or their number.
    async fn matched_rows(
        &mut self,
        read: &crate::plan::Query,
        write: &Write,
        sink: &mut impl Sink,
    ) -> Result<u64> {
        let mut count = None;
        match write.returning.is_empty() {
            true => self.send(Plan::Query(read), &mut count).await?,
            false => self.send(Plan::Query(read), sink).await?,
        };
        Ok(count.unwrap_or(0))
    }

    /// On SQLite, the same insert with `now()` for each column that it leaves to a default of the current time.
    ///
    /// `CURRENT_TIMESTAMP` has only whole seconds there.
    async fn with_exact_times(&mut self, write: &Write) -> Result<Option<Write>> {
        let mut left_out = times_left_out(write, self.engine());
        if left_out.is_empty() {
            return Ok(None);
        }
        let live = tables::live_columns(self.backend, write.table).await?;
        left_out.retain(|at| {
            live.get(*at)
                .is_some_and(|column| column.defaults_to_clock())
        });
        let mut stamped = write.clone();
        stamped.stamp_inserted(&left_out);
        Ok(Some(stamped))
    }
}

/// On SQLite, the timestamp columns that an insert leaves to their defaults.
fn times_left_out(write: &Write, engine: &Engine) -> Vec<usize> {
    let Action::Insert { columns, .. } = &write.action else {
        return Vec::new();
    };
    if !engine.can.holds_any_type || write.is_empty() {
        return Vec::new();
    }
    let mut left_out = write.table.positions(|field| {
        field.ty.is_timestamp() && matches!(field.filled, Filled::Given | Filled::Generated)
    });
    left_out.retain(|at| !columns.contains(at));
    left_out
}

/// Whether a write is its own job and nothing else, so that its SQL is known before any reply has come.
pub(super) fn is_one_job(write: &Write, engine: &Engine) -> bool {
    engine.can.writes.is_some_and(|writes| {
        let has_gaps = write.value_rows().is_some_and(|rows| !rows.gaps.is_empty());
        let may_be_staged = writes.subqueries_need_join && !write.returning.is_empty();
        let takes_steps = has_gaps
            || may_be_staged
            || returning::is_emulated(write, engine)
            || returning::triggered::is_needed(write, engine)
            || inserts::needs_live_columns(write, writes)
            || !times_left_out(write, engine).is_empty()
            || repeated_keys::search(write, engine).is_some();
        writes.counts_deleted_rows && !write.is_empty() && !takes_steps
    })
}
