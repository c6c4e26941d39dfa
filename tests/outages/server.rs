//! A throwaway server on loopback. `tests/run.sh` installs the programs, and puts them on the path.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::net::TcpListener;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::Duration;

use dsl::Database;
use tempfile::TempDir;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Engine {
    Postgres,
    MariaDb,
    MySql,
}

pub struct Server {
    pub engine: Engine,
    pub port: u16,
    /// First, so that it has ended before its folder goes.
    process: Option<Process>,
    folder: TempDir,
}

/// Killed when it is dropped.
pub struct Process(pub Child);

impl Process {
    fn signal(&mut self, names: &[&str]) {
        for name in names {
            let _ = Command::new("sh")
                .arg("-c")
                .arg(format!("kill -{name} {}", self.0.id()))
                .status();
        }
        self.0.wait().unwrap();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.0.try_wait().unwrap().is_none() {
            // PostgreSQL passes QUIT on to its sessions. PgBouncer ignores it if the tests run in the background, and takes TERM.
            self.signal(&["QUIT", "TERM"]);
        }
    }
}

/// Below the range that the system hands to outgoing connections, so that it is still free after a restart.
pub fn free_port() -> u16 {
    (0..)
        .map(|attempt| 15_000 + (RandomState::new().hash_one(attempt) % 15_000) as u16)
        .find(|port| TcpListener::bind(("127.0.0.1", *port)).is_ok())
        .unwrap()
}

/// MariaDB has a program of this name too, so the path will not do.
fn mysqld() -> String {
    std::env::var("DSL_MYSQLD").expect("DSL_MYSQLD is not set; run the tests through tests/run.sh")
}

/// Waits until a URL answers.
pub async fn reachable(url: &str, log: PathBuf) {
    for _ in 0..600 {
        if Database::connect(url).await.is_ok() {
            return;
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    panic!(
        "the server did not start:\n{}",
        std::fs::read_to_string(log).unwrap()
    );
}

impl Server {
    /// Makes its files. It does not run yet.
    pub fn new(engine: Engine) -> Self {
        const NOBODY: u32 = 65_534;
        let folder = tempfile::tempdir().unwrap();
        if folder.path().metadata().unwrap().uid() == 0 {
            std::os::unix::fs::chown(folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let server = Self {
            engine,
            port: free_port(),
            process: None,
            folder,
        };
        std::fs::write(server.path("init.sql"), "CREATE DATABASE test;\n").unwrap();
        server.run(&match engine {
            Engine::MySql => format!("{} --no-defaults --initialize-insecure --auto-generate-certs=OFF --datadir={} --init-file={}", mysqld(), server.path("data").display(), server.path("init.sql").display()),
            Engine::Postgres => "initdb -D data -U postgres -A trust -E UTF8 --locale=C.UTF-8 --no-sync".to_owned(),
            Engine::MariaDb => format!("mariadb-install-db --no-defaults --datadir={} --auth-root-authentication-method=normal", server.path("data").display()),
        });
        server
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Starts a program in the server's folder, as that folder's owner, since no server runs as root.
    pub fn spawn(&self, line: &str) -> Process {
        let (owner, mut words) = (
            self.folder.path().metadata().unwrap(),
            line.split_whitespace(),
        );
        let log = File::options()
            .create(true)
            .append(true)
            .open(self.path("log"))
            .unwrap();
        let mut command = Command::new(words.next().unwrap());
        command
            .args(words)
            .current_dir(self.folder.path())
            .uid(owner.uid())
            .gid(owner.gid());
        let child = command.stdout(log.try_clone().unwrap()).stderr(log).spawn();
        Process(
            child.unwrap_or_else(|error| {
                panic!("{line}: {error}; run the tests through tests/run.sh")
            }),
        )
    }

    pub fn run(&self, line: &str) {
        let status = self.spawn(line).0.wait().unwrap();
        assert!(
            status.success(),
            "{line}:\n{}",
            std::fs::read_to_string(self.path("log")).unwrap()
        );
    }

    pub fn url(&self) -> String {
        self.url_at("127.0.0.1", self.port)
    }

    pub fn url_at(&self, host: &str, port: u16) -> String {
        match self.engine {
            Engine::Postgres => format!("postgres://postgres@{host}:{port}/postgres"),
            Engine::MariaDb | Engine::MySql => format!("mysql://root@{host}:{port}/test"),
        }
    }

    /// Neither waits for the disk, but both hand a commit to the system, so it outlives their process.
    pub async fn start(&mut self, more_arguments: &str) {
        let (port, folder) = (self.port, self.folder.path().display());
        self.process = Some(self.spawn(&match self.engine {
            Engine::Postgres => format!("postgres -D data -p {port} -h 127.0.0.1 -k {folder} -c fsync=off {more_arguments}"),
            Engine::MySql => format!("{} --no-defaults --datadir={folder}/data --socket={folder}/socket --tmpdir={folder} --bind-address=127.0.0.1 --port={port} --mysqlx=OFF --skip-log-bin --auto-generate-certs=OFF --innodb-flush-log-at-trx-commit=2 {more_arguments}", mysqld()),
            Engine::MariaDb => format!("mariadbd --no-defaults --datadir={folder}/data --socket={folder}/socket --tmpdir={folder} --bind-address=127.0.0.1 --port={port} --character-set-server=utf8mb4 --innodb-flush-log-at-trx-commit=2 {more_arguments}"),
        }));
        reachable(&self.url(), self.path("log")).await;
    }

    pub fn stop(&mut self, is_crash: bool) {
        self.process
            .take()
            .unwrap()
            .signal(&[match (self.engine, is_crash) {
                (Engine::Postgres, false) => "INT",
                (Engine::Postgres, true) => "QUIT",
                (Engine::MariaDb | Engine::MySql, false) => "TERM",
                (Engine::MariaDb | Engine::MySql, true) => "KILL",
            }]);
    }
}
