//! MariaDB and MySQL, on the pool of `mysql_async`.

use futures_util::FutureExt;
use mysql_async::consts::StatusFlags;
use mysql_async::{Conn, DriverError, Opts, OptsBuilder, Pool, PoolConstraints};

use super::server_url::{Mode, ServerUrl, need_tls};
use super::{Pooled, Streamed};
use crate::database::options::{Isolation, Options};
use crate::database::pool::no_connection;
use crate::driver::mysql::{Connection, failure, next_streamed};
use crate::error::{Error, Result};
use crate::execute::backend::AsyncBackend;
use crate::execute::job::Call;
use crate::execute::kept_rows::KeptRows;
use crate::execute::sink::Sink;
use crate::plan::Settings;
use crate::rewrite::Target;

pub(super) async fn open(rest: &str, options: &Options) -> Result<Pool> {
    const KEPT_STATEMENTS: usize = 256;
    let url = ServerUrl::parse("mysql", rest)?;
    let given = Opts::from_url(&url.for_driver).map_err(|error| url.invalid(error))?;
    let names = |parameter: &str| {
        ["?", "&"]
            .iter()
            .any(|sign| url.for_driver.contains(&format!("{sign}{parameter}=")))
    };
    if given.ssl_opts().is_some() {
        need_tls()?;
    }

    // By default the pool resets each returned connection, which loses its statements, and closes those beyond its minimum.
    let mut pool = given.pool_opts().clone().with_reset_connection(false);
    if options.max_connections.is_some() || !names("pool_max") {
        let size = options.pool_size();
        pool =
            pool.with_constraints(PoolConstraints::new(size, size).ok_or_else(Error::malformed)?);
    }
    let plain = OptsBuilder::from_opts(given.clone())
        .pool_opts(pool)
        // The driver would move to whichever local socket the server names, and so leave TLS and any proxy behind.
        .prefer_socket(names("prefer_socket") && given.prefer_socket())
        .stmt_cache_size(match options.statement_cache {
            false => 0,
            true if names("stmt_cache_size") => given.stmt_cache_size(),
            true => KEPT_STATEMENTS,
        })
        // It runs these from last to first.
        .init(options.on_connect.iter().rev().cloned().collect());

    #[cfg(feature = "tls")]
    let secured = plain.clone().ssl_opts(tls(&url, given.ssl_opts())?);
    #[cfg(not(feature = "tls"))]
    let secured = plain.clone();
    let pool = Pool::new(secured);
    if url.mode == Some(Mode::Prefer) && given.ssl_opts().is_none() {
        let first = tokio::time::timeout(options.acquire_timeout, pool.get_conn()).await;
        if let Err(mysql_async::Error::Driver(DriverError::NoClientSslFlagFromServer)) =
            first.map_err(|_| no_connection(options.acquire_timeout))?
        {
            return Ok(Pool::new(plain));
        }
    }
    Ok(pool)
}

/// `given` is what the driver's own parameters ask for. Neither they nor ours can weaken the other.
#[cfg(feature = "tls")]
fn tls(
    url: &ServerUrl,
    given: Option<&mysql_async::SslOpts>,
) -> Result<Option<mysql_async::SslOpts>> {
    use super::server_url::{cryptography, read_pem};
    let mode = url.mode.unwrap_or(Mode::Disable);
    if given.is_none() && mode == Mode::Disable {
        return Ok(None);
    }
    // The driver takes the process's default provider, and panics if there is none and two are linked.
    let _ = cryptography().install_default();
    let mut tls = given
        .cloned()
        .unwrap_or_default()
        .with_danger_accept_invalid_certs(
            mode < Mode::VerifyAuthority && given.is_none_or(|given| given.accept_invalid_certs()),
        )
        .with_danger_skip_domain_validation(
            mode < Mode::VerifyHost && given.is_none_or(|given| given.skip_domain_validation()),
        );
    if let Some(path) = &url.authority {
        tls = tls
            .with_root_certs(vec![read_pem(path)?.into()])
            .with_disable_built_in_roots(true);
    }
    if let Some((certificate, key)) = &url.identity {
        tls = tls.with_client_identity(Some(mysql_async::ClientIdentity::new(
            read_pem(certificate)?.into(),
            read_pem(key)?.into(),
        )));
    }
    Ok(Some(tls))
}

pub(super) async fn link(pool: &Pool) -> Result<Link> {
    let mut conn = pool.get_conn().await.map_err(failure)?;
    Ok(Link {
        target: conn.session().target(),
        conn,
    })
}

pub(in crate::database) struct Link {
    conn: Conn,
    target: Target,
}

impl Link {
    pub(super) async fn start_stream(
        &mut self,
        call: Call<'_>,
        _locks_rows: bool,
    ) -> Result<Streamed> {
        if self.conn.session().start_stream(call).await?.is_some() {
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
        next_streamed(&mut self.conn, settings, sink).await
    }

    async fn reports(&mut self, flag: StatusFlags) -> Result<bool> {
        Ok(Box::pin(self.conn.session().fresh_status())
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
        Box::pin(self.conn.session().call(call, sink)).await
    }

    async fn command(&mut self, sql: &str) -> Result<()> {
        Box::pin(self.conn.session().command(sql)).await
    }

    /// With autocommit off, every statement is part of a transaction.
    async fn in_transaction(&mut self) -> Result<bool> {
        Ok(self.has_transaction().await?
            || !self.reports(StatusFlags::SERVER_STATUS_AUTOCOMMIT).await?)
    }

    fn abandon(&mut self, undo: &'static str) {
        self.conn.session().abandon(undo);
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

    fn close(self) {
        // The first poll marks it as closed, and the pool then discards it.
        self.conn.disconnect().now_or_never();
    }
}
