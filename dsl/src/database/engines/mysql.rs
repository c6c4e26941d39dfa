//! MariaDB and MySQL, on a pool of ours or on the user's own pool of `mysql_async`.

use std::sync::Arc;
use std::time::Duration;

use deadpool::managed::{Object, Pool, PoolError};
use futures_util::FutureExt;
use mysql_async::Conn;
use mysql_async::consts::StatusFlags;
use mysql_async::prelude::Queryable;
use tokio::sync::Mutex;

use super::mysql_pool::{self, Manager};
use super::session_changes::changes_session;
use super::{Pooled, Streamed};
use crate::database::options::{Isolation, Options};
use crate::dialect_name::Dialect;
use crate::driver::mysql::{Connection, Session, failure, next_streamed};
use crate::error::{Cause, Error, Result};
use crate::execute::backend::AsyncBackend;
use crate::execute::job::Call;
use crate::execute::sink::Sink;
use crate::plan::Settings;
use crate::rewrite::Target;
use crate::schema::TableDef;
use crate::types::kept_rows::KeptRows;

#[derive(Clone)]
pub(in crate::database) struct Connections {
    pool: AnyPool,
    /// Stopping a statement takes a further connection. This keeps those to one at a time.
    stopping: Arc<Mutex<()>>,
}

#[derive(Clone)]
enum AnyPool {
    Ours(Pool<Manager>),
    Users(mysql_async::Pool),
}

impl From<mysql_async::Pool> for Connections {
    fn from(pool: mysql_async::Pool) -> Self {
        Self {
            pool: AnyPool::Users(pool),
            stopping: Arc::default(),
        }
    }
}

impl Connections {
    pub(super) fn open(rest: &str, options: &Options) -> Result<Self> {
        Ok(Self {
            pool: AnyPool::Ours(mysql_pool::open(rest, options)?),
            stopping: Arc::default(),
        })
    }

    pub(super) async fn link(&self) -> Result<Link> {
        let mut held = match &self.pool {
            AnyPool::Ours(pool) => Held::Ours(pool.get().await.map_err(|error| match error {
                PoolError::Backend(error) => error,
                other => Error::found(Cause::OTHER, other.to_string()),
            })?),
            AnyPool::Users(pool) => Held::Users(pool.get_conn().await.map_err(failure)?),
        };
        Ok(Link {
            target: held.session().target(),
            held,
            is_busy: false,
            stopping: self.stopping.clone(),
        })
    }
}

enum Held {
    Ours(Object<Manager>),
    Users(Conn),
}

impl Held {
    fn conn(&mut self) -> &mut Conn {
        match self {
            Self::Ours(kept) => &mut kept.conn,
            Self::Users(conn) => conn,
        }
    }

    fn session(&mut self) -> Session<'_, Conn> {
        match self {
            Self::Ours(kept) => {
                let kept = &mut **kept;
                let mut session = kept.conn.session();
                (session.is_known_usual, session.prepared) =
                    (kept.is_known_usual, Some(&mut kept.statements));
                session
            }
            Self::Users(conn) => conn.session(),
        }
    }
}

pub(in crate::database) struct Link {
    held: Held,
    target: Target,
    /// A call was dropped, so the server may still be at work on it.
    is_busy: bool,
    stopping: Arc<Mutex<()>>,
}

impl Link {
    fn note_changes_of_session(&mut self, call: Call<'_>) {
        if let Held::Ours(kept) = &mut self.held {
            // A procedure can change the session too. On MariaDB it costs no round trip to be unsure.
            let dialect = self.target.engine.dialect;
            kept.is_known_usual &= !changes_session(call.rendered, dialect)
                && (dialect != Dialect::MariaDb || !call.rendered.origin.is_raw());
        }
    }

    pub(super) async fn start_stream(
        &mut self,
        call: Call<'_>,
        _locks_rows: bool,
    ) -> Result<Streamed> {
        self.note_changes_of_session(call);
        self.is_busy = true;
        let started = self.held.session().start_stream(call).await;
        self.is_busy = false;
        if started?.is_some() {
            return Ok(Streamed::MySql(call.rendered.settings));
        }
        let mut rows = KeptRows::default();
        self.call(call, &mut rows).await?;
        Ok(Streamed::Whole(rows, 0))
    }

    pub(super) async fn next_row(
        &mut self,
        settings: Settings,
        sink: &mut impl Sink,
    ) -> Result<bool> {
        next_streamed(self.held.conn(), settings, sink).await
    }

    /// The server has run out of prepared statements, which all programs share. We give ours back, and those of our idle connections.
    #[cold]
    async fn close_statements(&mut self) -> Result<()> {
        if let Held::Ours(kept) = &mut self.held {
            if let Some(pool) = Object::pool(kept) {
                pool.retain(|idle, _| idle.statements.is_empty());
            }
            while let Some(statement) = kept.statements.pop_front() {
                kept.conn.close(statement).await.map_err(failure)?;
            }
        }
        // Those connections close in the background.
        tokio::time::sleep(Duration::from_millis(20)).await;
        Ok(())
    }

    async fn reports(&mut self, flag: StatusFlags) -> Result<bool> {
        Ok(Box::pin(self.held.session().fresh_status())
            .await?
            .contains(flag))
    }
}

/// The driver's futures are large. Boxed, they cost the other engines' calls nothing.
impl AsyncBackend for Link {
    fn target(&self) -> Target {
        self.target
    }

    async fn call(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        const ATTEMPTS: usize = 4;
        self.note_changes_of_session(call);
        let was_busy = std::mem::replace(&mut self.is_busy, true);
        let mut outcome = Box::pin(self.held.session().call(call, sink)).await;
        for _ in 1..ATTEMPTS {
            if !outcome
                .as_ref()
                .is_err_and(|error| error.is_caused_by(Cause::TooManyStatements))
            {
                break;
            }
            Box::pin(self.close_statements()).await?;
            outcome = Box::pin(self.held.session().call(call, sink)).await;
        }
        self.is_busy = was_busy;
        outcome
    }

    async fn command(&mut self, sql: &str) -> Result<()> {
        let was_busy = std::mem::replace(&mut self.is_busy, true);
        let outcome = Box::pin(self.held.session().command(sql)).await;
        self.is_busy = was_busy;
        outcome
    }

    async fn reports_counter(&mut self, table: &'static TableDef, column: usize) -> Result<bool> {
        self.held.session().reports_counter(table, column).await
    }

    async fn last_counter(&mut self) -> Result<Option<u64>> {
        self.held.session().last_counter().await
    }

    /// With autocommit off, every statement is part of a transaction.
    async fn in_transaction(&mut self) -> Result<bool> {
        Ok(self.has_transaction().await?
            || !self.reports(StatusFlags::SERVER_STATUS_AUTOCOMMIT).await?)
    }

    fn abandon(&mut self, undo: &'static str) {
        self.held.session().abandon(undo);
    }
}

impl Pooled for Link {
    async fn begin(&mut self, isolation: Option<Isolation>) -> Result<()> {
        match isolation {
            Some(level) => {
                self.command(&format!(
                    "SET TRANSACTION {}; START TRANSACTION",
                    level.sql()
                ))
                .await
            }
            None => self.command("START TRANSACTION").await,
        }
    }

    // A plain COMMIT or ROLLBACK obeys the session's `completion_type`.
    async fn commit(&mut self) -> Result<()> {
        self.command("COMMIT AND NO CHAIN NO RELEASE").await
    }

    async fn roll_back(&mut self) -> Result<()> {
        self.command("ROLLBACK AND NO CHAIN NO RELEASE").await
    }

    async fn has_transaction(&mut self) -> Result<bool> {
        self.reports(StatusFlags::SERVER_STATUS_IN_TRANS).await
    }

    async fn commit_implicit(&mut self) -> Result<bool> {
        if self.reports(StatusFlags::SERVER_STATUS_AUTOCOMMIT).await? {
            return Ok(false);
        }
        self.commit().await.map(|()| true)
    }

    async fn cancel(&mut self) {
        if !self.is_busy {
            return;
        }
        let (options, id) = (self.held.conn().opts().clone(), self.held.conn().id());
        let host = match &self.held {
            Held::Ours(kept) => kept.host.as_deref(),
            Held::Users(_) => None,
        };
        let _turn = self.stopping.lock().await;
        // It fails if the session has ended by itself.
        let _ = Box::pin(mysql_pool::kill(options, id, host)).await;
        self.is_busy = false;
    }

    fn close(self) {
        let conn = match self.held {
            Held::Ours(kept) => Object::take(kept).conn,
            Held::Users(conn) => conn,
        };
        // The first poll marks it as closed, and the user's pool then discards it.
        conn.disconnect().now_or_never();
    }
}
