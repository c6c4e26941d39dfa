//! Opens, tests and stops the connections to MariaDB or MySQL.
//!
//! The driver's own pool lives in a task of the runtime that first used it, tests no idle connection, and
//! frees a dropped call's place while the server is still at work on it. So we pool its connections with `deadpool`.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use deadpool::managed::{self, Metrics, Pool, RecycleError, RecycleResult};
use mysql_async::prelude::Queryable;
use mysql_async::{Conn, DriverError, IoError, Opts, OptsBuilder, Statement};
use tokio::sync::oneshot;

use super::ageing::IdleTest;
use super::mysql_url;
use super::server_url::{Mode, Tls};
use crate::database::options::Options;
use crate::driver::mysql::{Connection, failure};
use crate::error::{Error, Result};

pub(super) fn open(rest: &str, options: &Options) -> Result<Pool<Manager>> {
    let settings = mysql_url::read(rest, options)?;
    let manager = Manager {
        secured: secured(&settings.plain, &settings.tls)?,
        may_be_plain: settings.tls.mode <= Mode::Prefer,
        lacks_tls: AtomicBool::new(false),
        plain: settings.plain,
        idle_test: IdleTest::new(options),
    };
    settings
        .ages
        .apply(Pool::builder(manager).max_size(settings.pool_size))
}

#[cfg(not(feature = "tls"))]
fn secured(_: &Opts, _: &Tls) -> Result<Option<Opts>> {
    Ok(None)
}

#[cfg(feature = "tls")]
fn secured(plain: &Opts, tls: &Tls) -> Result<Option<Opts>> {
    use super::certificates::{cryptography, read_pem};
    if tls.mode == Mode::Disable {
        return Ok(None);
    }
    // The driver takes the process's default provider, and panics if there is none and two are linked.
    let _ = cryptography().install_default();
    let mut secured = mysql_async::SslOpts::default()
        .with_danger_accept_invalid_certs(tls.mode < Mode::VerifyAuthority)
        .with_danger_skip_domain_validation(tls.mode < Mode::VerifyHost);
    if let Some(roots) = tls.authority.certificates()? {
        secured = secured
            .with_root_certs(roots.iter().map(|root| root.to_vec().into()).collect())
            .with_disable_built_in_roots(true);
    }
    if let Some((certificate, key)) = &tls.identity {
        let identity =
            mysql_async::ClientIdentity::new(read_pem(certificate)?.into(), read_pem(key)?.into());
        secured = secured.with_client_identity(Some(identity));
    }
    Ok(Some(
        OptsBuilder::from_opts(plain.clone())
            .ssl_opts(secured)
            .into(),
    ))
}

pub(in crate::database) struct Manager {
    plain: Opts,
    secured: Option<Opts>,
    may_be_plain: bool,
    /// The server has said that it has no TLS.
    lacks_tls: AtomicBool,
    idle_test: IdleTest,
}

/// A connection of our own pool.
pub(in crate::database) struct Kept {
    pub(super) conn: Conn,
    pub(super) is_known_usual: bool,
    /// The latest of its prepared statements.
    pub(super) statements: VecDeque<Statement>,
    /// The client's address and port, as the server sees them.
    pub(super) host: Option<String>,
    /// It closes when the runtime that serves the socket stops.
    runtime: oneshot::Receiver<()>,
}

impl Manager {
    async fn connect(&self) -> Result<Conn, mysql_async::Error> {
        let Some(secured) = self
            .secured
            .as_ref()
            .filter(|_| !self.lacks_tls.load(Ordering::Relaxed))
        else {
            return Conn::new(self.plain.clone()).await;
        };
        match Conn::new(secured.clone()).await {
            Err(mysql_async::Error::Driver(DriverError::NoClientSslFlagFromServer))
                if self.may_be_plain =>
            {
                self.lacks_tls.store(true, Ordering::Relaxed);
            }
            // That is how the driver reports a failed handshake.
            Err(mysql_async::Error::Io(IoError::Io(cause)))
                if self.may_be_plain && cause.kind() == std::io::ErrorKind::InvalidData => {}
            outcome => return outcome,
        }
        // The server may have been given TLS, and may insist on it.
        Conn::new(self.plain.clone())
            .await
            .inspect_err(|_| self.lacks_tls.store(false, Ordering::Relaxed))
    }
}

impl managed::Manager for Manager {
    type Type = Kept;
    type Error = Error;

    async fn create(&self) -> Result<Kept> {
        let connected = self.connect().await;
        let mut conn = connected
            .inspect_err(|_| self.lacks_tls.store(false, Ordering::Relaxed))
            .map_err(failure)?;
        let is_known_usual = conn.session().is_usual().await?;
        // A proxy may not pass this question on.
        let id = conn.id();
        let host = host_of(&mut conn, id).await;
        let (mut alive, runtime) = oneshot::channel();
        tokio::spawn(async move { alive.closed().await });
        Ok(Kept {
            conn,
            is_known_usual,
            statements: VecDeque::new(),
            host,
            runtime,
        })
    }

    async fn recycle(&self, kept: &mut Kept, metrics: &Metrics) -> RecycleResult<Error> {
        let is_served = kept.runtime.try_recv() == Err(oneshot::error::TryRecvError::Empty);
        let is_open = is_served && !kept.conn.is_disconnected();
        match is_open
            && self
                .idle_test
                .passes(metrics, async { kept.conn.ping().await.is_ok() })
                .await
        {
            true => Ok(()),
            false => Err(RecycleError::message("the connection is lost")),
        }
    }
}

/// The address and port from which the session `id` has connected, if it is still there.
async fn host_of(conn: &mut Conn, id: u32) -> Option<String> {
    // On MySQL, reading `information_schema.processlist` fails while any session's statement holds bytes that are not text.
    let sessions: Vec<mysql_async::Row> = conn.query("SHOW PROCESSLIST").await.ok()?;
    let session = sessions.iter().find(|row| row.get_opt(0) == Some(Ok(id)))?;
    session.get_opt(2)?.ok()
}

/// Ends a session from a second connection, and waits until it is gone. The server would not notice a closed socket while
/// it waits for a lock, and would then carry the statement out.
///
/// After a restart, or behind a load balancer, `id` may be another session's. `host` tells them apart.
pub(super) async fn kill(
    options: Opts,
    id: u32,
    host: Option<&str>,
) -> Result<(), mysql_async::Error> {
    let options = OptsBuilder::from_opts(options)
        .init(Vec::<String>::new())
        .setup(Vec::<String>::new());
    let mut conn = Conn::new(options).await?;
    let is_ours =
        |found: Option<String>| found.is_some_and(|found| host.is_none_or(|host| host == found));
    if host.is_none() || is_ours(host_of(&mut conn, id).await) {
        // KILL QUERY can make MariaDB skip a row of an UPDATE, and still commit the others.
        conn.query_drop(format!("KILL CONNECTION {id}")).await?;
    }
    while is_ours(host_of(&mut conn, id).await) {
        tokio::time::sleep(Duration::from_millis(2)).await;
    }
    conn.disconnect().await
}
