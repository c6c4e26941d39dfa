//! PostgreSQL, on a pool of `deadpool_postgres`.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use deadpool_postgres::{Hook, HookError, Manager, Object, Pool, PoolError};
use futures_util::TryStreamExt;
use tokio_postgres::{NoTls, RowStream};

use super::ageing::Ages;
use super::ageing::IdleTest;
use super::{Pooled, Streamed, postgres_url};
use crate::database::options::{Isolation, Options};
use crate::driver::postgres::send::Connection;
use crate::driver::postgres::{Opening, Session, failure};
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::execute::backend::AsyncBackend;
use crate::execute::job::Call;
use crate::execute::sink::{EachRowOf, Sink};
use crate::render::Origin;
use crate::rewrite::Target;

#[derive(Clone)]
pub(in crate::database) struct Connections {
    pool: Pool,
    /// Every connection so far has had the time zone UTC. That of a user's own pool is not known.
    is_utc: Arc<AtomicBool>,
    /// For the second connection that cancels a statement. That of a user's own pool is not known.
    #[cfg(feature = "tls")]
    tls: Option<tokio_postgres_rustls::MakeRustlsConnect>,
}

impl From<Pool> for Connections {
    fn from(pool: Pool) -> Self {
        Self {
            pool,
            is_utc: Arc::default(),
            #[cfg(feature = "tls")]
            tls: None,
        }
    }
}

impl Connections {
    #[cfg(feature = "migrate")]
    pub(super) fn forget_statements(&self) {
        self.pool.manager().statement_caches.clear();
    }

    pub(super) fn open(rest: &str, options: &Options) -> Result<Self> {
        #[cfg_attr(not(feature = "tls"), allow(unused_variables))]
        let (config, settings) = postgres_url::read(rest)?;
        #[cfg(feature = "tls")]
        let tls = super::postgres_tls::connector(&settings)?;
        #[cfg(feature = "tls")]
        let manager = Manager::from_connect(
            config,
            super::postgres_tls::OrPlain::new(tls.clone()),
            Default::default(),
        );
        #[cfg(not(feature = "tls"))]
        let manager = Manager::new(config, NoTls);
        let idle_test = IdleTest::new(options);
        let test = Hook::async_fn(move |client, metrics| {
            let idle_test = idle_test.clone();
            Box::pin(async move {
                match idle_test
                    .passes(metrics, async { client.batch_execute("").await.is_ok() })
                    .await
                {
                    true => Ok(()),
                    false => Err(HookError::message("the connection is lost")),
                }
            })
        });
        let on_connect: Arc<[String]> = options.on_connect.as_slice().into();
        let is_utc = Arc::new(AtomicBool::new(true));
        let stays_utc = is_utc.clone();
        let set_up = Hook::async_fn(move |client, _| {
            let (on_connect, stays_utc) = (on_connect.clone(), stays_utc.clone());
            Box::pin(async move {
                for sql in on_connect.iter() {
                    client
                        .batch_execute(sql)
                        .await
                        .map_err(HookError::Backend)?;
                }
                let zone = tokio_postgres::Client::session(client)
                    .ask("SHOW TimeZone")
                    .await;
                let is_utc = matches!(zone.as_deref(), Ok("UTC" | "Etc/UTC" | "GMT"));
                stays_utc.fetch_and(is_utc, Ordering::Relaxed);
                Ok(())
            })
        });
        let pool = Pool::builder(manager)
            .max_size(options.pool_size_or(None))
            .post_create(set_up)
            .post_recycle(test);
        Ok(Self {
            pool: Ages::of(options).apply(pool)?,
            is_utc,
            #[cfg(feature = "tls")]
            tls: Some(tls),
        })
    }

    pub(super) async fn link(&self, options: &Options) -> Result<Link> {
        Ok(Link {
            client: self.pool.get().await.map_err(pool_failure)?,
            keeps_statements: options.statement_cache,
            is_known_utc: self.is_utc.load(Ordering::Relaxed),
            is_open: false,
            is_unsure: false,
            opening: Opening::default(),
            is_atomic: false,
            #[cfg(feature = "tls")]
            tls: self.tls.clone(),
        })
    }
}

/// The driver's own text says only in which step it failed. While connecting, no bound value is in the cause.
pub(super) fn with_cause(error: &tokio_postgres::Error) -> String {
    std::error::Error::source(error)
        .map_or_else(|| error.to_string(), |cause| format!("{error}: {cause}"))
}

#[cold]
fn pool_failure(error: PoolError) -> Error {
    match error {
        PoolError::Backend(error) if error.as_db_error().is_none() => {
            let told = with_cause(&error);
            let mut error = failure(error);
            if let Error::Database { summary, .. } = &mut error {
                *summary = told;
            }
            error
        }
        PoolError::Backend(error) | PoolError::PostCreateHook(HookError::Backend(error)) => {
            failure(error)
        }
        PoolError::Timeout(_) => {
            Error::found(Cause::Refused(ErrorKind::Timeout), error.to_string())
        }
        _ => Error::found(Cause::OTHER, error.to_string()),
    }
}

pub(in crate::database) struct Link {
    client: Object,
    keeps_statements: bool,
    is_known_utc: bool,
    /// The driver does not tell whether a transaction is open, so we keep track.
    is_open: bool,
    /// The user's own SQL may have begun or ended one.
    is_unsure: bool,
    opening: Opening,
    /// The current call has begun a transaction for itself.
    is_atomic: bool,
    #[cfg(feature = "tls")]
    tls: Option<tokio_postgres_rustls::MakeRustlsConnect>,
}

impl Link {
    fn session(&self) -> Session<'_> {
        Session {
            client: &self.client,
            is_transaction: self.is_open || self.is_atomic,
            is_shared: false,
            opening: Some(&self.opening),
            is_known_utc: self.is_known_utc,
            statements: self
                .keeps_statements
                .then_some(&self.client.statement_cache),
        }
    }

    /// In a savepoint, an error among unread rows cannot abort the transaction. But rolling back to one would release row locks.
    pub(super) async fn start_stream(
        &mut self,
        call: Call<'_>,
        locks_rows: bool,
    ) -> Result<Streamed> {
        let (rows, _) = self.session().start(call, !locks_rows).await?;
        Ok(Streamed::Postgres(Box::pin(rows)))
    }

    /// A `raw_query` is prepared first, and then run. PgBouncer keeps both on one server only inside a transaction.
    async fn call_in_own_transaction(
        &mut self,
        call: Call<'_>,
        sink: &mut impl Sink,
    ) -> Result<u64> {
        self.begin(None).await?;
        let count = self.session().call(call, sink).await?;
        self.commit().await.map(|()| count)
    }
}

pub(super) async fn next_row(rows: &mut Pin<Box<RowStream>>, sink: &mut impl Sink) -> Result<bool> {
    rows.try_next()
        .await
        .map_err(failure)?
        .map_or(Ok(false), |row| sink.row(&row).map(|()| true))
}

/// True for every statement that can, and for some others.
fn may_control_transactions(sql: &str) -> bool {
    const WORDS: [&str; 7] = [
        "BEGIN", "START", "COMMIT", "END", "ROLLBACK", "ABORT", "PREPARE",
    ];
    sql.split(|letter: char| !letter.is_ascii_alphabetic())
        .any(|word| WORDS.iter().any(|known| word.eq_ignore_ascii_case(known)))
}

impl AsyncBackend for Link {
    fn target(&self) -> Target {
        self.session().target()
    }

    async fn call(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        let origin = call.rendered.origin;
        if origin == Origin::RawQuery && !self.keeps_statements && !self.is_open && !self.is_atomic
        {
            return Box::pin(self.call_in_own_transaction(call, sink)).await;
        }
        self.is_unsure |= origin.is_raw() && may_control_transactions(&call.rendered.text);
        self.session().call(call, sink).await
    }

    fn sends_together(&self, calls: &[Call<'_>]) -> bool {
        self.session().sends_together(calls)
    }

    async fn call_together(
        &mut self,
        calls: &[Call<'_>],
        command: Option<&'static str>,
        each: EachRowOf<'_>,
    ) -> Result<Vec<u64>> {
        self.session().call_together(calls, command, each).await
    }

    async fn start_atomic(&mut self, begin: &'static str) -> Result<()> {
        self.session().start_atomic(begin).await?;
        self.is_atomic |= !self.is_open;
        Ok(())
    }

    fn note_end_of_atomic(&mut self) {
        self.is_atomic = false;
    }

    async fn command(&mut self, sql: &str) -> Result<()> {
        self.session().command(sql).await
    }

    async fn in_transaction(&mut self) -> Result<bool> {
        Ok(self.is_atomic || self.has_transaction().await?)
    }

    fn abandon(&mut self, undo: &'static str) {
        self.session().abandon(undo);
    }
}

impl Pooled for Link {
    async fn begin(&mut self, isolation: Option<Isolation>) -> Result<()> {
        self.is_open = true;
        self.opening.defer(match isolation {
            None => "BEGIN",
            Some(Isolation::ReadCommitted) => "BEGIN ISOLATION LEVEL READ COMMITTED",
            Some(Isolation::RepeatableRead) => "BEGIN ISOLATION LEVEL REPEATABLE READ",
            Some(Isolation::Serializable) => "BEGIN ISOLATION LEVEL SERIALIZABLE",
        });
        Ok(())
    }

    async fn commit(&mut self) -> Result<()> {
        // In an aborted transaction, COMMIT rolls back and reports success. The SELECT fails there, and stops it.
        if !self.opening.settle() {
            self.command("SELECT; COMMIT").await?;
        }
        self.is_open = false;
        Ok(())
    }

    async fn roll_back(&mut self) -> Result<()> {
        // Outside a transaction this is only a warning. It also waits for a statement that a dropped call was preparing.
        self.opening.settle();
        self.command("ROLLBACK").await
    }

    async fn has_transaction(&mut self) -> Result<bool> {
        if self.is_unsure || self.opening.is_in_doubt() {
            let mut session = Session {
                is_transaction: false,
                ..self.session()
            };
            self.is_open = Box::pin(session.in_transaction()).await?;
            self.is_unsure = false;
            self.opening.settle();
        }
        Ok(self.is_open)
    }

    /// The server would not notice a closed connection until the statement ended, and would keep its locks until then.
    async fn cancel(&mut self) {
        let token = self.client.cancel_token();
        #[cfg(feature = "tls")]
        let is_sent = match self.tls.clone() {
            Some(tls) => token.cancel_query(tls).await.is_ok(),
            None => false,
        };
        #[cfg(not(feature = "tls"))]
        let is_sent = false;
        if is_sent || token.cancel_query(NoTls).await.is_ok() {
            // Its answer comes after the statement's.
            let _ = self.client.batch_execute("").await;
        }
    }

    fn close(self) {
        drop(Object::take(self.client));
    }
}
