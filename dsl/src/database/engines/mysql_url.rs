//! Reads a `mysql://` URL. The parameters for the pool and for TLS are ours, and the driver obeys or refuses the rest.

use std::time::Duration;

use mysql_async::{Opts, OptsBuilder};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::ageing::Ages;
use super::server_url::{Mode, Parameters, Tls, variable};
use crate::database::options::Options;
use crate::error::Result;

pub(super) struct Settings {
    /// Without TLS.
    pub(super) plain: Opts,
    pub(super) tls: Tls,
    pub(super) pool_size: usize,
    pub(super) ages: Ages,
}

/// All programs share a server's 16,382 prepared statements. At this many each, its 151 connections cannot use them up.
const KEPT_STATEMENTS: usize = 64;

/// `rest` follows the scheme's colon. What `options` sets overrides the URL.
pub(super) fn read(rest: &str, options: &Options) -> Result<Settings> {
    let (address, mut parameters) = Parameters::split_off(rest)?;
    let least = tls_by_drivers_names(&mut parameters)?;
    let has_built_in_roots = parameters.parsed("built_in_roots")?.unwrap_or(true);
    let mut tls = parameters.take_tls(least)?;
    if !has_built_in_roots && tls.authority == super::server_url::Authority::BuiltIn {
        return Err(parameters
            .invalid("`built_in_roots=false` leaves no authority; name one with `ssl-ca`"));
    }
    parameters.allow_only("charset", &["utf8mb4", "utf8"])?;
    parameters.allow_only("reset_connection", &["false"])?;
    parameters.allow_only("abs_conn_ttl_jitter", &["0"])?;
    parameters.allow_only("client_found_rows", &["false"])?;
    let pool_size = match parameters.parsed("pool_max")? {
        Some(0) => return Err(parameters.invalid("`pool_max` must be at least 1")),
        given => options.pool_size_or(given),
    };
    let ages = ages(&mut parameters, options)?;
    // By default the driver would move to whichever local socket the server names, and so leave TLS and any proxy behind.
    parameters.or_insert("prefer_socket", "false".to_owned());
    parameters.or_insert("stmt_cache_size", KEPT_STATEMENTS.to_string());

    let encoded = |text| utf8_percent_encode(text, NON_ALPHANUMERIC);
    let others: Vec<_> = parameters
        .pairs
        .iter()
        .map(|(name, value)| format!("{}={}", encoded(name), encoded(value)))
        .collect();
    let given = Opts::from_url(&format!("mysql:{address}?{}", others.join("&")))
        .map_err(|error| parameters.invalid(error))?;
    // A local socket needs no TLS, and the driver offers none there.
    if given.socket().is_some() || given.prefer_socket() {
        if tls.mode > Mode::Prefer {
            return Err(parameters
                .invalid("TLS cannot be required together with `socket` or `prefer_socket`"));
        }
        tls.mode = Mode::Disable;
    }
    // The driver runs these from last to first.
    let mut plain = OptsBuilder::from_opts(given.clone())
        .init(options.on_connect.iter().rev().cloned().collect());
    if !options.statement_cache {
        plain = plain.stmt_cache_size(0);
    }
    if given.pass().is_none() {
        plain = plain.pass(variable("MYSQL_PWD")?);
    }
    let server = address.rsplit('@').next().unwrap_or(address);
    let names_port = server
        .rsplit(']')
        .next()
        .is_some_and(|rest| rest.contains(':'));
    if let Some(port) = variable("MYSQL_TCP_PORT")?.filter(|_| !names_port) {
        plain = plain.tcp_port(
            port.parse()
                .map_err(|_| parameters.invalid("`MYSQL_TCP_PORT` is no port"))?,
        );
    }
    Ok(Settings {
        plain: plain.into(),
        tls,
        pool_size,
        ages,
    })
}

/// With `require_ssl`, the driver verifies whatever is not turned off.
fn tls_by_drivers_names(parameters: &mut Parameters) -> Result<Option<Mode>> {
    let is_required = parameters.parsed("require_ssl")? == Some(true);
    let verifies_authority = parameters.parsed("verify_ca")?;
    let verifies_host = parameters.parsed("verify_identity")?;
    Ok(match (verifies_authority, verifies_host) {
        (_, Some(true)) => Some(Mode::VerifyHost),
        (None | Some(true), None) if is_required => Some(Mode::VerifyHost),
        (Some(true), _) => Some(Mode::VerifyAuthority),
        (None, _) if is_required => Some(Mode::VerifyAuthority),
        _ => is_required.then_some(Mode::Require),
    })
}

fn ages(parameters: &mut Parameters, options: &Options) -> Result<Ages> {
    let mut seconds =
        |name| Ok::<_, crate::error::Error>(parameters.parsed(name)?.map(Duration::from_secs));
    let idle = [seconds("inactive_connection_ttl")?, seconds("conn_ttl")?]
        .into_iter()
        .flatten()
        .min();
    let (lifetime, interval) = (seconds("abs_conn_ttl")?, seconds("ttl_check_interval")?);
    let usual = Ages::of(options);
    Ok(Ages {
        idle_timeout: options.idle_timeout.or(idle).unwrap_or(usual.idle_timeout),
        max_lifetime: options
            .max_lifetime
            .or(lifetime)
            .unwrap_or(usual.max_lifetime),
        kept_idle: parameters.parsed("pool_min")?.unwrap_or(0),
        interval,
    })
}
