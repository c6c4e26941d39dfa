//! A scratch database on each engine, and the program run against it.

use std::process::{Command, Output};
use std::sync::atomic::{AtomicU32, Ordering};

use dsl::Database;
use dsl::prelude::*;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Engine {
    Sqlite,
    Postgres,
    MariaDb,
    MySql,
}

/// `tests/run.sh` sets `DSL_WITHOUT_MYSQL` on a machine that has no such server, and says so.
pub fn engines() -> Vec<Engine> {
    let mut engines = vec![Engine::Sqlite, Engine::Postgres, Engine::MariaDb];
    engines.extend(
        std::env::var_os("DSL_WITHOUT_MYSQL")
            .is_none()
            .then_some(Engine::MySql),
    );
    engines
}

pub struct Scratch {
    pub engine: Engine,
    pub name: String,
    pub url: String,
    pub folder: tempfile::TempDir,
}

pub fn block_on<F: Future>(future: F) -> F::Output {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap()
        .block_on(future)
}

fn server_url(engine: Engine) -> String {
    let variable = match engine {
        Engine::Postgres => "DSL_POSTGRES_URL",
        Engine::MariaDb => "DSL_MARIADB_URL",
        _ => "DSL_MYSQL_URL",
    };
    std::env::var(variable)
        .unwrap_or_else(|_| panic!("{variable} is not set; run the tests through tests/run.sh"))
}

/// A connection's own set-up is the one place that takes several statements.
fn execute(url: &str, script: &str) -> dsl::Result<()> {
    block_on(Database::options().on_connect(script).connect(url)).map(drop)
}

impl Scratch {
    pub fn new(engine: Engine) -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let name = format!(
            "dsl_structs_{}_{}",
            std::process::id(),
            NEXT.fetch_add(1, Ordering::Relaxed)
        );
        let folder = tempfile::tempdir().unwrap();
        let url = if engine == Engine::Sqlite {
            format!("sqlite://{}/{name}.db", folder.path().display())
        } else {
            let server = server_url(engine);
            // Some builds of MySQL default to a character set that has no emoji.
            let options = if engine == Engine::MySql {
                "CHARACTER SET utf8mb4"
            } else {
                ""
            };
            execute(&server, &format!("CREATE DATABASE {name} {options}")).unwrap();
            let (address, parameters) = server.split_at(server.find('?').unwrap_or(server.len()));
            let host: Vec<_> = address.split('/').take(3).collect();
            format!("{}/{name}{parameters}", host.join("/"))
        };
        Self {
            engine,
            name,
            url,
            folder,
        }
    }

    pub fn with(engine: Engine, script: &str) -> Self {
        let scratch = Self::new(engine);
        scratch.execute(script);
        scratch
    }

    #[track_caller]
    pub fn execute(&self, script: &str) {
        execute(&self.url, script).unwrap();
    }

    /// The one column of a query's rows, sorted.
    #[track_caller]
    pub fn texts(&self, sql: &str) -> Vec<String> {
        let template = sql.replace('{', "{{").replace('}', "}}").leak();
        let fetch = async {
            Database::connect(&self.url)
                .await?
                .fetch_all(&dsl::raw_query::<String>(template, ()))
                .await
        };
        let mut texts = block_on(fetch).unwrap();
        texts.sort();
        texts
    }

    pub fn structs(&self, options: &[&str]) -> Ran {
        run(&[&["structs", &self.url], options].concat())
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let force = if self.engine == Engine::Postgres {
            " WITH (FORCE)"
        } else {
            ""
        };
        if self.engine != Engine::Sqlite {
            let _ = execute(
                &server_url(self.engine),
                &format!("DROP DATABASE {}{force}", self.name),
            );
            for host in ["", "@localhost"] {
                let _ = execute(
                    &server_url(self.engine),
                    &format!("DROP USER IF EXISTS {}{host}", self.name),
                );
            }
        }
    }
}

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Ran {
    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn code(self) -> String {
        assert_eq!(self.code, 0, "{}", self.err);
        self.out
    }
}

pub fn program() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dsl"));
    command.env_remove("DATABASE_URL");
    command
}

pub fn run(arguments: &[&str]) -> Ran {
    program().args(arguments).output().unwrap().into()
}

/// The names of the structs for tables.
pub fn tables_in(code: &str) -> Vec<&str> {
    code.lines()
        .filter_map(|line| line.strip_prefix("pub struct ")?.strip_suffix(" {"))
        .collect()
}
