//! Makes several statements succeed or fail together, inside or outside the caller's transaction.

use super::backend::{AsyncBackend, Hold};
use crate::dialect::TransactionSql;
use crate::error::Result;

/// An open transaction or savepoint of ours. Unless it is finished, it is rolled back when dropped.
pub(super) struct Atomic<'a, B: AsyncBackend> {
    pub(super) backend: &'a mut B,
    /// `None` if none was needed, or once it has ended.
    sql: Option<TransactionSql>,
    is_savepoint: bool,
    _hold: Option<Hold>,
}

impl<'a, B: AsyncBackend> Atomic<'a, B> {
    pub(super) async fn begin_if(is_needed: bool, backend: &'a mut B) -> Result<Self> {
        if !is_needed {
            return Ok(Self {
                backend,
                sql: None,
                is_savepoint: false,
                _hold: None,
            });
        }
        let hold = backend.hold().await;
        let is_savepoint = backend.in_transaction().await?;
        let sql = if is_savepoint {
            TransactionSql::SAVEPOINT
        } else {
            backend.target().engine.spelling.transaction
        };
        backend.start_atomic(sql.begin).await?;
        Ok(Self {
            backend,
            sql: Some(sql),
            is_savepoint,

            _hold: hold,
        })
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
    }
}
