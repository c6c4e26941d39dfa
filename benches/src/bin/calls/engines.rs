//! The engines, and a scratch database on each.

use dsl_benches::databases;
use tempfile::TempDir;

use crate::proxy;

/// The size of every pool. Six pools of it stay well within PostgreSQL's default of 100 connections.
pub const CONNECTIONS: usize = 8;

/// Every library's SQLite connections run these. The log is a property of the file, which dsl creates with one.
pub const PRAGMAS: &str =
    "PRAGMA busy_timeout = 30000; PRAGMA synchronous = OFF; PRAGMA foreign_keys = ON";

#[derive(Clone, Copy, PartialEq)]
pub enum Engine {
    Sqlite,
    Postgres,
    Mariadb,
    Mysql,
}

impl Engine {
    pub const ALL: [Self; 4] = [Self::Sqlite, Self::Postgres, Self::Mariadb, Self::Mysql];

    pub fn name(self) -> &'static str {
        ["sqlite", "postgres", "mariadb", "mysql"][self as usize]
    }
}

/// An empty database.
pub struct Scratch {
    pub url: String,
    _folder: Option<TempDir>,
}

impl Scratch {
    /// Gives nothing if the environment names no such server.
    pub fn new(engine: Engine) -> Option<Self> {
        if engine == Engine::Sqlite {
            let folder = tempfile::tempdir().unwrap();
            let url = format!("sqlite://{}/calls.db", folder.path().display());
            return Some(Self {
                url,
                _folder: Some(folder),
            });
        }
        let variable = format!("DSL_{}_URL", engine.name().to_uppercase());
        let server = std::env::var(variable).ok().filter(|url| !url.is_empty())?;
        let url = if engine == Engine::Postgres {
            drop(databases::postgres());
            databases::postgres_url()
        } else {
            databases::block_on(databases::mysql(&server).disconnect()).unwrap();
            let (start, address, _) = split(&server);
            // Otherwise mysql_async would move to the server's Unix socket, and go round the proxy.
            format!("{start}{address}/dsl_bench?prefer_socket=false")
        };
        Some(Self { url, _folder: None })
    }

    /// Starts a proxy before the server, and gives the URL that goes through it.
    pub fn far_url(&self) -> String {
        let (start, address, end) = split(&self.url);
        format!("{start}{}{end}", proxy::start(address.to_owned()))
    }
}

/// Cuts a server's URL before and after its host and port.
fn split(url: &str) -> (&str, &str, &str) {
    let start = url.find('@').expect("the URL names a user") + 1;
    let end = start + url[start..].find('/').expect("the URL names a database");
    (&url[..start], &url[start..end], &url[end..])
}

pub fn sqlite_path(url: &str) -> &str {
    url.strip_prefix("sqlite://").unwrap()
}
