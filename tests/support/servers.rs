//! A schema of its own for each test, on the servers that `tests/run.sh` starts.

use std::sync::atomic::{AtomicU32, Ordering};

use dsl::Dialect;
use dsl::mysql_async::prelude::Queryable;
use dsl::mysql_async::{Conn, Opts, OptsBuilder};
use dsl::tokio_postgres::{Client, Config, NoTls};

use super::{Db, block_on};

fn url(variable: &str) -> String {
    std::env::var(variable)
        .unwrap_or_else(|_| panic!("{variable} is not set; run the tests through tests/run.sh"))
}

fn fresh_name() -> String {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    format!(
        "dsl_test_{}_{}",
        std::process::id(),
        NEXT.fetch_add(1, Ordering::Relaxed)
    )
}

pub struct Postgres {
    pub client: Client,
    pub config: Config,
    /// The schema to drop, if this connection made it.
    owned: Option<String>,
}

impl Postgres {
    pub fn open() -> Self {
        let schema = fresh_name();
        let mut config: Config = url("DSL_POSTGRES_URL").parse().unwrap();
        // A zone other than UTC shows any result that depends on it.
        config.options(format!(
            "-c search_path={schema} -c TimeZone=America/New_York"
        ));
        let mut server = Self::connect(config);
        block_on(
            server
                .client
                .batch_execute(&format!("CREATE SCHEMA {schema}")),
        )
        .unwrap();
        server.owned = Some(schema);
        server
    }

    fn connect(config: Config) -> Self {
        let client = block_on(async {
            let (client, connection) = config.connect(NoTls).await.unwrap();
            tokio::spawn(connection);
            client
        });
        Self {
            client,
            config,
            owned: None,
        }
    }

    pub fn url(&self) -> String {
        let (url, options) = (url("DSL_POSTGRES_URL"), self.config.get_options().unwrap());
        let sign = if url.contains('?') { '&' } else { '?' };
        format!(
            "{url}{sign}options={}",
            options.replace(' ', "%20").replace('=', "%3D")
        )
    }

    pub fn pool(&self) -> dsl::deadpool_postgres::Pool {
        let manager = dsl::deadpool_postgres::Manager::new(self.config.clone(), NoTls);
        dsl::deadpool_postgres::Pool::builder(manager)
            .max_size(2)
            .build()
            .unwrap()
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        if let Some(schema) = &self.owned {
            let _ = block_on(
                self.client
                    .batch_execute(&format!("ROLLBACK; DROP SCHEMA {schema} CASCADE; COMMIT")),
            );
        }
    }
}

/// A connection to MariaDB or MySQL.
pub struct MySql {
    pub conn: Conn,
    owned: Option<String>,
}

impl MySql {
    pub fn open(variable: &str, dialect: Dialect) -> Self {
        let (database, options) = (fresh_name(), Opts::from_url(&url(variable)).unwrap());
        Self::connect(options.clone()).execute(&format!("CREATE DATABASE {database}"));
        let mut server = Self::connect(
            OptsBuilder::from_opts(options)
                .db_name(Some(&database))
                .into(),
        );
        server.owned = Some(database);
        assert_eq!(server.dialect(), dialect, "the server at {variable}");
        server
    }

    pub fn dialect(&self) -> Dialect {
        match self.conn.server_version().0 {
            10..20 => Dialect::MariaDb,
            _ => Dialect::MySql,
        }
    }

    pub fn connect(options: Opts) -> Self {
        Self {
            conn: block_on(Conn::new(options)).unwrap(),
            owned: None,
        }
    }

    pub fn url(&self) -> String {
        let url = url(match self.dialect() {
            Dialect::MariaDb => "DSL_MARIADB_URL",
            _ => "DSL_MYSQL_URL",
        });
        let (address, parameters) = url.split_at(url.find('?').unwrap_or(url.len()));
        let server = address.splitn(4, '/').take(3).collect::<Vec<_>>().join("/");
        format!(
            "{server}/{}{parameters}",
            self.conn.opts().db_name().unwrap_or_default()
        )
    }

    #[track_caller]
    pub fn execute(&mut self, sql: &str) {
        block_on(self.conn.query_drop(sql)).unwrap();
    }
}

impl Drop for MySql {
    fn drop(&mut self) {
        if let Some(database) = &self.owned {
            let _ = block_on(self.conn.query_drop(format!("DROP DATABASE {database}")));
        }
    }
}

impl Db {
    /// A second connection to the same tables.
    pub fn connect_again(&self) -> Self {
        match self {
            Self::Postgres(server) => Self::Postgres(Postgres::connect(server.config.clone())),
            Self::MySql(server) => Self::MySql(MySql::connect(server.conn.opts().clone())),
            _ => panic!("only a server has more connections"),
        }
        .in_chosen_session()
    }
}
