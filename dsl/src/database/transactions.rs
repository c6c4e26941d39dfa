//! Transactions on any executor.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use super::transaction::Failed;
use super::turn::Source;
use super::{Executor, Transaction};
use crate::error::{Error, Result};

/// Makes a function that takes an `&impl Executor` atomic, whether it is given a handle or a transaction. The prelude imports it.
///
/// ```
/// use dsl::prelude::*;
/// # #[derive(Table)] struct Account { #[dsl(primary_key)] id: i64, cents: i64 }
///
/// async fn transfer(conn: &impl dsl::database::Executor, from: i64, to: i64, cents: i64) -> dsl::Result<()> {
///     let add = |id: i64, cents: i64| Account::update().set(|a| a.cents.to(a.cents + cents)).by_key(id);
///     conn.transaction(async |tx| {
///         tx.run(&add(from, -cents)).await?;
///         tx.run(&add(to, cents)).await?;
///         Ok(())
///     })
///     .await
/// }
/// ```
// These are not provided methods of `Executor`, whose futures generic code could not know to be `Send`.
#[expect(
    async_fn_in_trait,
    reason = "a future is `Send` if its closure's is, which a bound cannot say"
)]
pub trait TransactionMethods: Executor {
    /// Runs `body` in a transaction, which commits if it gives `Ok` and otherwise rolls back. On a transaction it is a savepoint.
    async fn transaction<T, E: From<Error>>(
        &self,
        body: impl AsyncFnOnce(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E>;

    /// On a handle, it is [`Database::retrying`](super::Database::retrying). On a transaction it runs `body` once and passes its
    /// error up, since only the outermost transaction can be tried again.
    async fn retrying<T, E: From<Error>>(
        &self,
        attempts: u32,
        body: impl AsyncFnOnce(&mut Transaction<'_>) -> Result<T, E> + Clone,
    ) -> Result<T, E>;
}

impl<C: Executor> TransactionMethods for C {
    async fn transaction<T, E: From<Error>>(
        &self,
        body: impl AsyncFnOnce(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        attempt(self, body).await.map_err(|failed| failed.error)
    }

    async fn retrying<T, E: From<Error>>(
        &self,
        attempts: u32,
        body: impl AsyncFnOnce(&mut Transaction<'_>) -> Result<T, E> + Clone,
    ) -> Result<T, E> {
        let mut attempts = Attempts::on(self, attempts);
        loop {
            let pause = match attempt(self, body.clone()).await {
                Ok(value) => return Ok(value),
                Err(failed) => attempts.pause_after(failed)?,
            };
            tokio::time::sleep(pause).await;
        }
    }
}

async fn attempt<T, E: From<Error>>(
    conn: &impl Executor,
    body: impl AsyncFnOnce(&mut Transaction<'_>) -> Result<T, E>,
) -> Result<T, Failed<E>> {
    let mut transaction = begin(conn).await?;
    let outcome = body(&mut transaction).await;
    transaction.end(outcome).await
}

pub(crate) async fn begin(conn: &impl Executor) -> Result<Transaction<'_>> {
    let transaction = match conn.__source() {
        Source::Pool(pool) => Transaction::outermost(pool).await?,
        Source::Transaction(outer) => outer.nested().await?,
    };
    #[cfg(feature = "cache")]
    conn.__follow(transaction.open());
    Ok(transaction)
}

/// Decides whether `retrying` tries again.
pub(crate) struct Attempts {
    made: u32,
    most: u32,
}

impl Attempts {
    pub(crate) fn on(conn: &impl Executor, most: u32) -> Self {
        let is_nested = matches!(conn.__source(), Source::Transaction(_));
        Self {
            made: 0,
            most: if is_nested { 1 } else { most },
        }
    }

    /// The error, if that was the last attempt. The pause's limit doubles from 10 ms up to 640 ms. It is random, so that two
    /// rivals do not meet again.
    pub(crate) fn pause_after<E>(&mut self, failed: Failed<E>) -> Result<Duration, E> {
        self.made += 1;
        if !failed.is_retryable || self.made >= self.most {
            return Err(failed.error);
        }
        let limit = 5_000 << self.made.min(7);
        Ok(Duration::from_micros(
            RandomState::new().hash_one(self.made) % limit,
        ))
    }
}
