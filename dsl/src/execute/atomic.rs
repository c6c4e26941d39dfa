//! Makes several statements succeed or fail together, inside or outside the caller's transaction.

use super::backend::{AsyncBackend, Hold};
use super::job::Call;
use super::send;
use super::sink::{EachRowOf, Erased};
use crate::dialect::TransactionSql;
use crate::dialect_name::Dialect;
use crate::error::Result;

/// An open transaction or savepoint of ours. Unless it is finished, it is rolled back when dropped.
pub(super) struct Atomic<'a, B: AsyncBackend> {
    pub(super) backend: &'a mut B,
    /// `None` if none was needed, or once it has ended.
    sql: Option<TransactionSql>,
    is_savepoint: bool,
    has_begun: bool,
    _hold: Option<Hold>,
}

impl<'a, B: AsyncBackend> Atomic<'a, B> {
    pub(super) async fn begin_if(is_needed: bool, backend: &'a mut B) -> Result<Self> {
        let mut atomic = Self {
            backend,
            sql: None,
            is_savepoint: false,
            has_begun: false,
            _hold: None,
        };
        if is_needed {
            atomic.begin(TransactionSql::SAVEPOINT).await?;
        }
        Ok(atomic)
    }

    /// Makes this savepoint, or outside a transaction begins one. It does nothing if it has begun already.
    pub(super) async fn begin(&mut self, savepoint: TransactionSql) -> Result<()> {
        if self.has_begun {
            return Ok(());
        }
        self._hold = self.backend.hold().await;
        self.is_savepoint = self.backend.in_transaction().await?;
        let sql = match self.is_savepoint {
            true => savepoint,
            false => self.backend.target().engine.spelling.transaction,
        };
        self.backend.start_atomic(sql.begin).await?;
        (self.sql, self.has_begun) = (Some(sql), true);
        Ok(())
    }

    /// Sends its last calls, and gives the number of rows that each wrote. Unless `each` may refuse a row, the commit can go with them.
    pub(super) async fn send_last(
        &mut self,
        calls: &[Call<'_>],
        each: EachRowOf<'_>,
        may_refuse: bool,
    ) -> Result<Vec<u64>> {
        if (calls.len() > 1 || self.sql.is_some()) && self.backend.sends_together(calls) {
            // If this call is dropped, we undo a savepoint that may be released by then. On PostgreSQL that error would abort the
            // caller's transaction.
            let must_wait = may_refuse
                || (self.is_savepoint && self.backend.target().engine.dialect == Dialect::Postgres);
            let commit = self.sql.filter(|_| !must_wait).map(|sql| sql.commit);
            let counts = Box::pin(send::together(self.backend, calls, commit, each)).await?;
            self.sql.take_if(|_| commit.is_some());
            return Ok(counts);
        }
        let mut counts = Vec::with_capacity(calls.len());
        for (at, call) in calls.iter().enumerate() {
            counts.push(
                send::call(
                    self.backend,
                    *call,
                    &mut Erased(&mut |cells| each(at, cells)),
                )
                .await?,
            );
        }
        Ok(counts)
    }

    /// Keeps the work if it succeeded, and otherwise undoes it and gives its error.
    pub(super) async fn finish<T>(mut self, mut outcome: Result<T>) -> Result<T> {
        let Some(sql) = self.sql else { return outcome };
        if outcome.is_ok() {
            outcome = self.backend.command(sql.commit).await.and(outcome);
        }
        let has_ended = outcome.is_ok() || self.backend.command(sql.undo).await.is_ok();
        // A deadlock ends the caller's whole transaction, and our savepoint with it.
        self.sql.take_if(|_| has_ended || self.is_savepoint);
        outcome
    }
}

impl<B: AsyncBackend> Drop for Atomic<'_, B> {
    fn drop(&mut self) {
        if let Some(sql) = self.sql {
            self.backend.abandon(sql.undo);
        }
        if self.has_begun && !self.is_savepoint {
            self.backend.note_end_of_atomic();
        }
    }
}
