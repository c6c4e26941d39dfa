//! Reads a `postgres://` URL and the `PG*` variables as libpq does. What we cannot obey is refused by name.

use std::time::Duration;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::SslMode;

use super::postgres::with_cause;
use super::server_url::{Mode, Parameters, Tls, decoded, variable};
use crate::error::{Error, Result};

/// Each variable gives its parameter a value, unless the URL does.
const VARIABLES: &[(&str, &str)] = &[
    ("PGHOST", "host"),
    ("PGHOSTADDR", "hostaddr"),
    ("PGPORT", "port"),
    ("PGDATABASE", "dbname"),
    ("PGUSER", "user"),
    ("PGPASSWORD", "password"),
    ("PGOPTIONS", "options"),
    ("PGAPPNAME", "application_name"),
    ("PGCONNECT_TIMEOUT", "connect_timeout"),
    ("PGCLIENTENCODING", "client_encoding"),
    ("PGTARGETSESSIONATTRS", "target_session_attrs"),
    ("PGLOADBALANCEHOSTS", "load_balance_hosts"),
    ("PGCHANNELBINDING", "channel_binding"),
    ("PGSSLNEGOTIATION", "sslnegotiation"),
    ("PGSSLMODE", "sslmode"),
    ("PGREQUIRESSL", "requiressl"),
    ("PGSSLCERT", "sslcert"),
    ("PGSSLKEY", "sslkey"),
    ("PGSSLROOTCERT", "sslrootcert"),
    ("PGSSLCERTMODE", "sslcertmode"),
    ("PGSSLCOMPRESSION", "sslcompression"),
    ("PGSSLSNI", "sslsni"),
    ("PGSSLMINPROTOCOLVERSION", "ssl_min_protocol_version"),
    ("PGSSLMAXPROTOCOLVERSION", "ssl_max_protocol_version"),
    ("PGMINPROTOCOLVERSION", "min_protocol_version"),
    ("PGMAXPROTOCOLVERSION", "max_protocol_version"),
    ("PGGSSENCMODE", "gssencmode"),
    ("PGGSSDELEGATION", "gssdelegation"),
];

/// These ask for something that the driver cannot do.
const REFUSED_VARIABLES: &[&str] = &[
    "PGSERVICE",
    "PGREQUIREAUTH",
    "PGREQUIREPEER",
    "PGSSLCRL",
    "PGSSLCRLDIR",
    "PGKRBSRVNAME",
    "PGGSSLIB",
];

/// These set a variable of the session.
const SESSION_VARIABLES: &[(&str, &str)] = &[
    ("PGTZ", "TimeZone"),
    ("PGDATESTYLE", "DateStyle"),
    ("PGGEQO", "geqo"),
];

/// The values of these ask for what the driver does anyway.
const FIXED: &[(&str, &[&str])] = &[
    ("client_encoding", &["UTF8", "UTF-8", "auto"]),
    ("gssencmode", &["disable", "prefer"]),
    ("gssdelegation", &["0"]),
    ("sslcertmode", &["allow"]),
    ("sslcompression", &["0"]),
    ("sslsni", &["1"]),
    ("ssl_min_protocol_version", &["TLSv1", "TLSv1.1", "TLSv1.2"]),
    ("ssl_max_protocol_version", &["TLSv1.3"]),
    ("min_protocol_version", &["3.0"]),
    ("max_protocol_version", &["3.0", "3.2", "latest"]),
];

/// `rest` follows the scheme's colon.
pub(super) fn read(rest: &str) -> Result<(Config, Tls)> {
    let (address, mut parameters) = Parameters::split_off(rest)?;
    let given_password = parameters.take("password").map(String::into_bytes);
    let own_password = read_address(address, &mut parameters)?;
    read_variables(&mut parameters)?;
    let by_variable = parameters.take("password").map(String::into_bytes);
    let password = given_password.or(own_password).or(by_variable);
    // libpq reads that file only if it has no password.
    if password.is_none() && variable("PGPASSFILE")?.is_some() {
        return Err(refused("PGPASSFILE"));
    }

    for (name, values) in FIXED {
        parameters.allow_only(name, values)?;
    }
    let requires_tls = [("requiressl", "1"), ("ssl", "true")]
        .map(|(name, on)| parameters.take(name).is_some_and(|value| value == on));
    if requires_tls.contains(&true) {
        parameters.or_insert("sslmode", "require".to_owned());
    }
    let tls = parameters.take_tls(None)?;
    for (libpqs, drivers) in [
        ("fallback_application_name", "application_name"),
        ("keepalives_count", "keepalives_retries"),
    ] {
        if let Some(value) = parameters.take(libpqs) {
            parameters.or_insert(drivers, value);
        }
    }
    // The driver would take this one for seconds.
    let user_timeout = parameters.parsed::<u64>("tcp_user_timeout")?;
    // The driver adds each of these to the earlier ones, where libpq takes the last.
    let [hosts, addresses, ports] = ["host", "hostaddr", "port"].map(|name| parameters.take(name));
    let hosts = hosts.or_else(|| {
        addresses
            .is_none()
            .then(|| "/var/run/postgresql,/tmp".to_owned())
    });
    let hosts = hosts
        .iter()
        .flat_map(|hosts| hosts.split(','))
        .map(|host| ("host", host));
    let lists = [("hostaddr", &addresses), ("port", &ports)]
        .into_iter()
        .filter_map(|(name, list)| Some((name, list.as_deref()?)));
    let others = parameters
        .pairs
        .iter()
        .map(|(name, value)| (name.as_str(), value.as_str()));

    let mut text = String::new();
    for (name, value) in hosts.chain(lists).chain(others) {
        if name.is_empty()
            || !name
                .bytes()
                .all(|letter| letter.is_ascii_alphanumeric() || letter == b'_')
        {
            return Err(parameters.invalid(format!("unknown option `{name}`")));
        }
        text += &format!(
            "{name}='{}' ",
            value.replace('\\', r"\\").replace('\'', r"\'")
        );
    }
    let mut config: Config = text
        .parse()
        .map_err(|error| parameters.invalid(with_cause(&error)))?;
    if let Some(password) = password {
        config.password(password);
    }
    if let Some(milliseconds @ 1..) = user_timeout {
        config.tcp_user_timeout(Duration::from_millis(milliseconds));
    }
    config.ssl_mode(match tls.mode {
        Mode::Disable => SslMode::Disable,
        Mode::Prefer => SslMode::Prefer,
        Mode::Require | Mode::VerifyAuthority | Mode::VerifyHost => SslMode::Require,
    });
    Ok((config, tls))
}

/// Reads `//user:password@host:port,host:port/name`. A parameter overrides each part. It gives the password, which may be any bytes.
fn read_address(address: &str, parameters: &mut Parameters) -> Result<Option<Vec<u8>>> {
    let address = address
        .strip_prefix("//")
        .ok_or_else(|| Error::configuration("the URL must start with `postgres://`"))?;
    let (login, rest) = address.split_once('@').unwrap_or(("", address));
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (servers, name) = rest.split_once('/').unwrap_or((rest, ""));
    let (hosts, ports): (Vec<_>, Vec<_>) = servers
        .split(',')
        .map(|server| {
            match server
                .strip_prefix('[')
                .and_then(|rest| rest.split_once(']'))
            {
                Some((host, port)) => (host, port.strip_prefix(':').unwrap_or(port)),
                None => server.split_once(':').unwrap_or((server, "")),
            }
        })
        .unzip();
    for (parameter, value) in [
        ("user", user),
        ("dbname", name),
        ("host", &hosts.join(",")),
        ("port", &ports.join(",")),
    ] {
        if value.contains(|letter| letter != ',') {
            parameters.or_insert(parameter, decoded(value)?);
        }
    }
    Ok((!password.is_empty()).then(|| percent_decode_str(password).collect()))
}

fn read_variables(parameters: &mut Parameters) -> Result<()> {
    for name in REFUSED_VARIABLES {
        if variable(name)?.is_some() {
            return Err(refused(name));
        }
    }
    for (name, parameter) in VARIABLES {
        if let Some(value) = variable(name)? {
            parameters.or_insert(parameter, value);
        }
    }
    for (name, setting) in SESSION_VARIABLES {
        if let Some(value) = variable(name)?.filter(|value| !value.eq_ignore_ascii_case("default"))
        {
            let options = parameters.take("options").unwrap_or_default();
            let value = value.replace('\\', r"\\").replace(' ', r"\ ");
            parameters.or_insert("options", format!("{options} -c {setting}={value}"));
        }
    }
    Ok(())
}

fn refused(variable: &str) -> Error {
    Error::configuration(format!(
        "the environment variable `{variable}` is not supported; unset it for this program"
    ))
}
