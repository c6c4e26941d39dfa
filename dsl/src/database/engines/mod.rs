//! What differs between the engines' pools and connections, and the enums that choose between them.

mod ageing;
#[cfg(all(any(feature = "postgres", feature = "mysql"), feature = "tls"))]
mod certificates;
#[cfg(feature = "mysql")]
mod mysql;
#[cfg(feature = "mysql")]
mod mysql_pool;
#[cfg(feature = "mysql")]
mod mysql_url;
#[cfg(feature = "postgres")]
mod postgres;
#[cfg(all(feature = "postgres", feature = "tls"))]
mod postgres_tls;
#[cfg(feature = "postgres")]
mod postgres_url;
#[cfg(any(feature = "postgres", feature = "mysql"))]
mod server_url;
mod session_changes;
#[cfg(feature = "sqlite-system")]
mod sqlite;
#[cfg(feature = "sqlite-system")]
mod sqlite_thread;
#[cfg(feature = "sqlite-system")]
mod sqlite_url;

use std::slice;

use super::options::{Isolation, Options};
use super::slow::Watch;
use crate::dialect_name::Dialect;
use crate::error::{Cause, Error, Result};
use crate::execute::backend::AsyncBackend;
use crate::execute::job::Call;
use crate::execute::sink::{EachRowOf, Erased, Sink};
use crate::rewrite::Target;
use crate::schema::TableDef;
use session_changes::changes_session;

/// What a call does with its connection.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Access {
    Read,
    Stream,
    Write,
    /// It is the user's own SQL.
    Unknown,
}

/// What a pooled connection does besides running statements. Dropping it returns it to its pool.
pub(super) trait Pooled: AsyncBackend {
    async fn begin(&mut self, isolation: Option<Isolation>) -> Result<()>;

    /// It fails if the engine rolls back instead.
    async fn commit(&mut self) -> Result<()>;

    /// Waits for whatever the connection is still doing, and rolls back if a transaction is open.
    async fn roll_back(&mut self) -> Result<()>;

    /// It asks the engine only if the last reply leaves doubt.
    async fn has_transaction(&mut self) -> Result<bool>;

    /// Commits the open transaction if the session began it by itself, and says whether it did.
    async fn commit_implicit(&mut self) -> Result<bool> {
        Ok(false)
    }

    /// Tells the engine to stop the statement of a dropped call, if there is one, and waits until it has.
    async fn cancel(&mut self);

    /// Takes the connection out of its pool for good.
    fn close(self);
}

#[derive(Clone)]
pub(super) enum Connections {
    #[cfg(feature = "sqlite-system")]
    Sqlite(sqlite::Connections),
    #[cfg(feature = "postgres")]
    Postgres(postgres::Connections),
    #[cfg(feature = "mysql")]
    MySql(mysql::Connections),
}

/// One pooled connection.
pub(crate) struct Link {
    conn: OfEngine,
    /// It must not serve another borrower: its session was changed, or its server takes no more writes.
    is_spent: bool,
    pub(super) watch: Watch,
}

#[allow(
    clippy::large_enum_variant,
    reason = "a box would cost each call an allocation"
)]
enum OfEngine {
    #[cfg(feature = "sqlite-system")]
    Sqlite(sqlite::Link),
    #[cfg(feature = "postgres")]
    Postgres(postgres::Link),
    #[cfg(feature = "mysql")]
    MySql(mysql::Link),
}

/// Where the further rows of a stream come from.
pub(super) enum Streamed {
    /// They were all read at the start. The number is that of the next.
    #[cfg(feature = "mysql")]
    Whole(crate::types::kept_rows::KeptRows, usize),
    #[cfg(feature = "sqlite-system")]
    Sqlite(sqlite_thread::Rows),
    #[cfg(feature = "postgres")]
    Postgres(std::pin::Pin<Box<tokio_postgres::RowStream>>),
    #[cfg(feature = "mysql")]
    MySql(crate::plan::Settings),
}

impl Connections {
    pub(super) async fn open(url: &str, options: &Options) -> Result<Self> {
        let (scheme, rest) = url.split_once(':').unwrap_or_default();
        let feature = match scheme {
            "sqlite" | "file" => "sqlite",
            "postgres" | "postgresql" => "postgres",
            "mysql" | "mariadb" => "mysql",
            _ => {
                return Err(Error::configuration(
                    "the URL must start with `postgres://`, `mysql://` or `sqlite:`",
                ));
            }
        };
        #[cfg(feature = "sqlite-system")]
        if feature == "sqlite" {
            return sqlite::Connections::open(rest, options)
                .await
                .map(Self::Sqlite);
        }
        #[cfg(feature = "postgres")]
        if feature == "postgres" {
            return postgres::Connections::open(rest, options).map(Self::Postgres);
        }
        #[cfg(feature = "mysql")]
        if feature == "mysql" {
            return mysql::Connections::open(rest, options).map(Self::MySql);
        }
        Err(Error::configuration(format!(
            "a `{scheme}:` URL needs the feature `{feature}` of dsl"
        )))
    }

    /// Only a connection can tell MariaDB from MySQL.
    pub(super) fn family(&self) -> Dialect {
        match self {
            #[cfg(feature = "sqlite-system")]
            Self::Sqlite(_) => Dialect::Sqlite,
            #[cfg(feature = "postgres")]
            Self::Postgres(_) => Dialect::Postgres,
            #[cfg(feature = "mysql")]
            Self::MySql(_) => Dialect::MySql,
        }
    }

    #[cfg(feature = "migrate")]
    pub(super) fn forget_statements(&self) {
        #[cfg(feature = "postgres")]
        #[allow(irrefutable_let_patterns, reason = "it may be the only driver")]
        if let Self::Postgres(pool) = self {
            pool.forget_statements();
        }
    }

    #[allow(unused_variables, reason = "each engine needs only some")]
    pub(super) async fn link(&self, options: &Options, access: Access) -> Result<Link> {
        let conn = match self {
            #[cfg(feature = "sqlite-system")]
            Self::Sqlite(pool) => OfEngine::Sqlite(pool.link(access).await?),
            #[cfg(feature = "postgres")]
            Self::Postgres(pool) => OfEngine::Postgres(pool.link(options).await?),
            #[cfg(feature = "mysql")]
            Self::MySql(pool) => OfEngine::MySql(Box::pin(pool.link()).await?),
        };
        Ok(Link {
            conn,
            is_spent: false,
            watch: Watch::default(),
        })
    }
}

macro_rules! on_link {
    ($link:expr, |$conn:ident| $call:expr) => {
        match $link {
            #[cfg(feature = "sqlite-system")]
            OfEngine::Sqlite($conn) => $call,
            #[cfg(feature = "postgres")]
            OfEngine::Postgres($conn) => $call,
            #[cfg(feature = "mysql")]
            OfEngine::MySql($conn) => $call,
        }
    };
}

impl Link {
    #[cfg(feature = "migrate")]
    pub(super) fn spend(&mut self) {
        self.is_spent = true;
    }

    /// Gives a connection back that has no open transaction and no unread reply.
    pub(super) fn release(self) {
        if self.is_spent {
            self.close();
        }
    }

    pub(super) async fn start_stream(
        &mut self,
        call: Call<'_>,
        locks_rows: bool,
    ) -> Result<Streamed> {
        self.is_spent |= changes_session(call.rendered, self.target().engine.dialect);
        let _running = self.watch.start(slice::from_ref(&call));
        on_link!(&mut self.conn, |conn| conn
            .start_stream(call, locks_rows)
            .await)
    }

    /// Hands over one row. It is false after the last.
    pub(super) async fn next_row(
        &mut self,
        rows: &mut Streamed,
        sink: &mut Erased<'_>,
    ) -> Result<bool> {
        match (&mut self.conn, rows) {
            #[cfg(feature = "mysql")]
            (_, Streamed::Whole(rows, next)) => {
                let Some(row) = rows.get(*next) else {
                    return Ok(false);
                };
                *next += 1;
                sink.row(&row).map(|()| true)
            }
            #[cfg(feature = "sqlite-system")]
            (_, Streamed::Sqlite(rows)) => rows.next(sink).await,
            #[cfg(feature = "postgres")]
            (_, Streamed::Postgres(rows)) => postgres::next_row(rows, sink).await,
            #[cfg(feature = "mysql")]
            (OfEngine::MySql(link), Streamed::MySql(settings)) => {
                link.next_row(*settings, sink).await
            }
            #[cfg(all(
                feature = "mysql",
                any(feature = "sqlite-system", feature = "postgres")
            ))]
            (_, Streamed::MySql(_)) => Err(Error::malformed()),
        }
    }
}

impl AsyncBackend for Link {
    fn target(&self) -> Target {
        on_link!(&self.conn, |conn| conn.target())
    }

    async fn call(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        self.is_spent |= changes_session(call.rendered, self.target().engine.dialect);
        let _running = self.watch.start(slice::from_ref(&call));
        let outcome = on_link!(&mut self.conn, |conn| conn.call(call, sink).await);
        // After a failover, a new connection may reach a server that takes writes.
        outcome.inspect_err(|error| self.is_spent |= error.is_caused_by(Cause::ReadOnly))
    }

    fn sends_together(&self, calls: &[Call<'_>]) -> bool {
        on_link!(&self.conn, |conn| conn.sends_together(calls))
    }

    async fn call_together(
        &mut self,
        calls: &[Call<'_>],
        command: Option<&'static str>,
        each: EachRowOf<'_>,
    ) -> Result<Vec<u64>> {
        self.is_spent |= calls
            .iter()
            .any(|call| changes_session(call.rendered, self.target().engine.dialect));
        let _running = self.watch.start(calls);
        let outcome = on_link!(&mut self.conn, |conn| conn
            .call_together(calls, command, each)
            .await);
        outcome.inspect_err(|error| self.is_spent |= error.is_caused_by(Cause::ReadOnly))
    }

    async fn reports_counter(&mut self, table: &'static TableDef, column: usize) -> Result<bool> {
        on_link!(&mut self.conn, |conn| conn
            .reports_counter(table, column)
            .await)
    }

    async fn last_counter(&mut self) -> Result<Option<u64>> {
        on_link!(&mut self.conn, |conn| conn.last_counter().await)
    }

    async fn command(&mut self, sql: &str) -> Result<()> {
        on_link!(&mut self.conn, |conn| conn.command(sql).await)
    }

    async fn in_transaction(&mut self) -> Result<bool> {
        on_link!(&mut self.conn, |conn| conn.in_transaction().await)
    }

    fn note_end_of_atomic(&mut self) {
        on_link!(&mut self.conn, |conn| conn.note_end_of_atomic())
    }

    async fn start_atomic(&mut self, begin: &'static str) -> Result<()> {
        on_link!(&mut self.conn, |conn| conn.start_atomic(begin).await)
    }

    fn abandon(&mut self, undo: &'static str) {
        on_link!(&mut self.conn, |conn| conn.abandon(undo));
    }
}

impl Pooled for Link {
    async fn begin(&mut self, isolation: Option<Isolation>) -> Result<()> {
        on_link!(&mut self.conn, |conn| conn.begin(isolation).await)
    }

    async fn commit(&mut self) -> Result<()> {
        on_link!(&mut self.conn, |conn| conn.commit().await)
    }

    async fn roll_back(&mut self) -> Result<()> {
        on_link!(&mut self.conn, |conn| conn.roll_back().await)
    }

    async fn has_transaction(&mut self) -> Result<bool> {
        on_link!(&mut self.conn, |conn| conn.has_transaction().await)
    }

    async fn commit_implicit(&mut self) -> Result<bool> {
        on_link!(&mut self.conn, |conn| conn.commit_implicit().await)
    }

    async fn cancel(&mut self) {
        on_link!(&mut self.conn, |conn| conn.cancel().await);
    }

    fn close(self) {
        on_link!(self.conn, |conn| conn.close());
    }
}
