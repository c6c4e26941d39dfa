//! A schema or a database for each test, on the servers at `DSL_POSTGRES_URL`, `DSL_MARIADB_URL` and `DSL_MYSQL_URL`.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::UNIX_EPOCH;

use dsl::Dialect;
use dsl::mysql_async::prelude::Queryable;
use dsl::mysql_async::{Conn, Opts, OptsBuilder};
use dsl::tokio_postgres::{Client, Config, NoTls};
use tokio::runtime::Runtime;

/// Every future that the tests await must be `Send`, as in a spawned task.
pub fn block_on<F: Future + Send>(future: F) -> F::Output {
    static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());
    let mut output = None;
    // Behind one type, so that Tokio's `block_on` is compiled only once.
    RUNTIME.block_on::<std::pin::Pin<Box<dyn Future<Output = ()>>>>(Box::pin(async {
        output = Some(future.await)
    }));
    output.unwrap()
}

fn url(variable: &str) -> String {
    std::env::var(variable).unwrap_or_else(|_| panic!("{variable} must name a test server"))
}

fn fresh_name() -> String {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let time = UNIX_EPOCH.elapsed().unwrap().as_micros();
    let number = NEXT.fetch_add(1, Ordering::Relaxed);
    format!("dsl_release_{}_{time}_{number}", std::process::id())
}

pub struct Postgres {
    pub client: Client,
    pub config: Config,
    pub schema: String,
}

impl Postgres {
    pub fn open() -> Self {
        let schema = fresh_name();
        let mut config: Config = url("DSL_POSTGRES_URL").parse().unwrap();
        // A zone other than UTC shows any result that depends on it.
        config.options(format!("-c search_path={schema} -c TimeZone=Asia/Kolkata"));
        let server = Self {
            client: Self::connect(&config),
            config,
            schema,
        };
        server.execute(&format!("CREATE SCHEMA {}", server.schema));
        server
    }

    pub fn connect(config: &Config) -> Client {
        block_on(async {
            let (client, connection) = config.connect(NoTls).await.unwrap();
            tokio::spawn(connection);
            client
        })
    }

    #[track_caller]
    pub fn execute(&self, sql: &str) {
        block_on(self.client.batch_execute(sql)).unwrap();
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        let sql = format!("DROP SCHEMA {} CASCADE", self.schema);
        let _ = block_on(self.client.batch_execute(&sql));
    }
}

/// A connection to MariaDB or MySQL.
pub struct MySql {
    pub dialect: Dialect,
    pub conn: Conn,
    pub options: Opts,
    database: String,
}

impl MySql {
    pub fn open(dialect: Dialect) -> Self {
        let variable = match dialect {
            Dialect::MariaDb => "DSL_MARIADB_URL",
            _ => "DSL_MYSQL_URL",
        };
        let database = fresh_name();
        let server = Opts::from_url(&url(variable)).unwrap();
        let options = Opts::from(OptsBuilder::from_opts(server.clone()).db_name(Some(&database)));
        let conn = block_on(async {
            let mut first = Conn::new(server).await?;
            first
                .query_drop(format!("CREATE DATABASE {database}"))
                .await?;
            first.disconnect().await?;
            Conn::new(options.clone()).await
        });
        Self {
            dialect,
            conn: conn.unwrap(),
            options,
            database,
        }
    }

    #[track_caller]
    pub fn execute(&mut self, sql: &str) {
        block_on(self.conn.query_drop(sql)).unwrap();
    }
}

impl Drop for MySql {
    fn drop(&mut self) {
        let _ = block_on(
            self.conn
                .query_drop(format!("DROP DATABASE {}", self.database)),
        );
    }
}
