//! One blocking handle on each real engine, so that one test body runs on all of them.
#![allow(
    dead_code,
    unused_macros,
    reason = "each test program uses its own part"
)]

mod cached;
pub mod dialects;
#[cfg(feature = "datafusion")]
mod files;
mod handle;
#[cfg(feature = "servers")]
pub mod servers;
mod sessions;

use std::fmt::Debug;

use dsl::prelude::*;
use dsl::{Fetch, Insertable, Result, Run};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Engine {
    Sqlite,
    #[cfg(feature = "servers")]
    Postgres,
    #[cfg(feature = "servers")]
    MariaDb,
    #[cfg(feature = "servers")]
    MySql,
    #[cfg(feature = "datafusion")]
    DataFusion,
}

/// An empty database of the test's own.
#[allow(clippy::large_enum_variant, reason = "a test has only a few")]
pub enum Db {
    Sqlite(dsl::rusqlite::Connection),
    #[cfg(feature = "servers")]
    Postgres(servers::Postgres),
    /// MariaDB or MySQL.
    #[cfg(feature = "servers")]
    MySql(servers::MySql),
    #[cfg(feature = "datafusion")]
    DataFusion(Box<files::Files>),
}

pub fn block_on<F: Future>(future: F) -> F::Output {
    let mut output = None;
    block_on_erased(std::pin::pin!(async { output = Some(future.await) }));
    output.unwrap()
}

/// Tokio's `block_on` is large, and compiling it for each query took most of the tests' build time.
fn block_on_erased(future: std::pin::Pin<&mut dyn Future<Output = ()>>) {
    static RUNTIME: std::sync::LazyLock<tokio::runtime::Runtime> = std::sync::LazyLock::new(|| {
        tokio::runtime::Builder::new_multi_thread()
            .enable_all()
            .thread_stack_size(16 << 20)
            .build()
            .unwrap()
    });
    RUNTIME.block_on(future)
}

/// Calls the same method on whichever connection a `Db` holds.
macro_rules! on_connection {
    ($db:expr, |$conn:ident| $call:expr $(, files: $files:expr)?) => {
        match ($db.handle(), $db) {
            (Some($conn), _) => block_on($call),
            (_, Db::Sqlite($conn)) => $call,
            #[cfg(feature = "servers")]
            (_, Db::Postgres(servers::Postgres { client: $conn, .. })) => block_on($call),
            #[cfg(feature = "servers")]
            (_, Db::MySql(servers::MySql { conn: $conn, .. })) => block_on($call),
            #[cfg(feature = "datafusion")]
            (_, Db::DataFusion(files)) => on_connection!(@files files, $conn, $call $(, $files)?),
        }
    };
    (@files $files:ident, $conn:ident, $call:expr) => {{
        let $conn = &$files.context;
        block_on($call)
    }};
    (@files $files:ident, $conn:ident, $call:expr, $instead:expr) => {{
        let _ = $files;
        $instead
    }};
}

impl Db {
    pub fn open(engine: Engine) -> Self {
        let mut db = Self::open_as_usual(engine);
        if handle::is_chosen() {
            db.send_through_handle();
        }
        db.in_chosen_session()
    }

    fn in_chosen_session(mut self) -> Self {
        if let Some(settings) = sessions::settings(self.dialect()) {
            self.send(settings);
        }
        self
    }

    /// With the engine's default settings, whatever `DSL_SESSION` says.
    pub fn open_as_usual(engine: Engine) -> Self {
        match engine {
            Engine::Sqlite => Self::Sqlite(dsl::rusqlite::Connection::open_in_memory().unwrap()),
            #[cfg(feature = "servers")]
            Engine::Postgres => Self::Postgres(servers::Postgres::open()),
            #[cfg(feature = "servers")]
            Engine::MariaDb => {
                Self::MySql(servers::MySql::open("DSL_MARIADB_URL", Dialect::MariaDb))
            }
            #[cfg(feature = "servers")]
            Engine::MySql => Self::MySql(servers::MySql::open("DSL_MYSQL_URL", Dialect::MySql)),
            #[cfg(feature = "datafusion")]
            Engine::DataFusion => Self::DataFusion(Box::default()),
        }
    }

    pub fn dialect(&self) -> Dialect {
        match self {
            Self::Sqlite(_) => Dialect::Sqlite,
            #[cfg(feature = "servers")]
            Self::Postgres(_) => Dialect::Postgres,
            #[cfg(feature = "servers")]
            Self::MySql(server) => server.dialect(),
            #[cfg(feature = "datafusion")]
            Self::DataFusion(_) => Dialect::DataFusion,
        }
    }

    pub fn engine(&self) -> Engine {
        match self.dialect() {
            #[cfg(feature = "servers")]
            Dialect::Postgres => Engine::Postgres,
            #[cfg(feature = "servers")]
            Dialect::MariaDb => Engine::MariaDb,
            #[cfg(feature = "servers")]
            Dialect::MySql => Engine::MySql,
            #[cfg(feature = "datafusion")]
            Dialect::DataFusion => Engine::DataFusion,
            _ => Engine::Sqlite,
        }
    }

    /// Whether it is MariaDB or MySQL.
    pub fn speaks_mysql(&self) -> bool {
        matches!(self.dialect(), Dialect::MariaDb | Dialect::MySql)
    }

    /// The collation that `create_table` picks there, under which only equal bytes are equal.
    pub fn exact_collation(&self) -> &'static str {
        match self.dialect() {
            Dialect::MySql => "utf8mb4_0900_bin",
            _ => "utf8mb4_nopad_bin",
        }
    }

    pub fn fetch_all<Q: Fetch>(&mut self, query: &Q) -> Result<Vec<Q::Row>> {
        on_connection!(self, |conn| conn.fetch_all(query))
    }

    pub fn fetch_one<Q: Fetch>(&mut self, query: &Q) -> Result<Q::Row> {
        on_connection!(self, |conn| conn.fetch_one(query))
    }

    pub fn fetch_optional<Q: Fetch>(&mut self, query: &Q) -> Result<Option<Q::Row>> {
        on_connection!(self, |conn| conn.fetch_optional(query))
    }

    pub fn fetch_page<Q: Fetch>(
        &mut self,
        query: &Q,
        size: u64,
        cursor: Option<&dsl::Cursor>,
    ) -> Result<dsl::Page<Q::Row>> {
        on_connection!(self, |conn| conn.fetch_page(query, size, cursor))
    }

    pub fn run(&mut self, write: &impl Run) -> Result<u64> {
        on_connection!(self, |conn| conn.run(write))
    }

    pub fn batch<B: dsl::Batch>(&mut self, statements: B) -> Result<B::Output> {
        on_connection!(self, |conn| conn.batch(statements))
    }

    pub fn explain(&mut self, statement: &impl dsl::Statement) -> Result<String> {
        on_connection!(self, |conn| conn.explain(statement))
    }

    pub fn explain_analyze(&mut self, query: &impl Fetch) -> Result<String> {
        on_connection!(self, |conn| conn.explain_analyze(query))
    }

    pub fn create_table<T: Table>(&mut self) -> Result<()> {
        on_connection!(self, |conn| conn.create_table::<T>(), files: panic!("files have no DDL"))
    }

    pub fn create_table_if_missing<T: Table>(&mut self) -> Result<()> {
        on_connection!(self, |conn| conn.create_table_if_missing::<T>(), files: panic!("files have no DDL"))
    }

    pub fn check_table<T: Table>(&mut self) -> Result<()> {
        on_connection!(self, |conn| conn.check_table::<T>(), files: panic!("files have no DDL"))
    }

    /// Reads a result through the engine's streaming form.
    pub fn stream<Q: Fetch>(&mut self, query: &Q, mut each: impl FnMut(Q::Row)) -> Result<()> {
        macro_rules! drain {
            ($conn:expr) => {
                block_on(async {
                    let mut rows = $conn.fetch_stream(query).await?;
                    while let Some(row) = rows.next().await {
                        each(row?);
                    }
                    Ok(())
                })
            };
        }
        if let Some(handle) = self.handle() {
            return drain!(handle);
        }
        match self {
            Self::Sqlite(conn) => conn
                .fetch_stream(query)?
                .try_for_each(|row| row.map(&mut each)),
            #[cfg(feature = "servers")]
            Self::Postgres(server) => drain!(server.client),
            #[cfg(feature = "servers")]
            Self::MySql(server) => drain!(server.conn),
            #[cfg(feature = "datafusion")]
            Self::DataFusion(files) => drain!(files.context),
        }
    }

    /// Runs hand-written SQL through the driver alone.
    #[track_caller]
    pub fn execute(&mut self, sql: &str) {
        match sessions::settings(self.dialect()).filter(|_| self.speaks_mysql()) {
            Some(settings) => {
                self.send(sessions::USUAL_MYSQL);
                self.execute_as_set(sql);
                self.send(settings);
            }
            None => self.execute_as_set(sql),
        }
    }

    /// Runs SQL under the session's settings as they are.
    #[track_caller]
    pub fn execute_as_set(&mut self, sql: &str) {
        self.leave_handle_if_session_changes(sql);
        self.send(sql);
    }

    #[track_caller]
    fn send(&mut self, sql: &str) {
        match self {
            Self::Sqlite(conn) => conn.execute_batch(sql).unwrap(),
            #[cfg(feature = "servers")]
            Self::Postgres(server) => block_on(server.client.batch_execute(sql)).unwrap(),
            #[cfg(feature = "servers")]
            Self::MySql(server) => server.execute(sql),
            #[cfg(feature = "datafusion")]
            Self::DataFusion(files) => drop(block_on(files.context.sql(sql)).unwrap()),
        }
    }

    /// Creates a table that holds these rows.
    #[track_caller]
    pub fn load<T: Table + Insertable<T>>(&mut self, rows: impl IntoIterator<Item = T>) {
        #[cfg(feature = "datafusion")]
        if let Self::DataFusion(files) = self {
            return files.load(rows);
        }
        self.create_table::<T>().unwrap();
        self.run(&T::insert(rows)).unwrap();
    }

    #[track_caller]
    pub fn rows<R: Row>(&mut self, query: SelectBuilder<R>) -> Vec<R> {
        match self.fetch_all(&query) {
            Ok(rows) => rows,
            Err(error) => panic!(
                "{error:?}\n{}",
                query
                    .to_sql(self.dialect())
                    .map_or(String::new(), |sql| sql.to_string())
            ),
        }
    }

    /// The rows of a query that has no order, sorted.
    #[track_caller]
    pub fn sorted<R: Row + Ord>(&mut self, query: SelectBuilder<R>) -> Vec<R> {
        let mut rows = self.rows(query);
        rows.sort();
        rows
    }

    /// The value of an expression with no table.
    #[track_caller]
    pub fn value<S: dsl::Selection<Kind = dsl::Constant>>(&mut self, items: S) -> S::Row {
        self.rows(select(items)).pop().unwrap()
    }

    #[track_caller]
    pub fn error<Q: Fetch<Row: Debug>>(&mut self, query: Q) -> String {
        self.fetch_all(&query).unwrap_err().to_string()
    }
}

/// Runs each function, which takes a `&mut Db`, once on each database.
macro_rules! on_databases {
    ($($test:ident),+ $(,)?) => {$(on_engines!($test, sqlite: true, files: false);)+};
}

/// The same, and on files too, for tests that only read.
macro_rules! on_all_engines {
    ($($test:ident),+ $(,)?) => {$(on_engines!($test, sqlite: true, files: true);)+};
}

macro_rules! on_servers {
    ($($test:ident),+ $(,)?) => {$(on_engines!($test, sqlite: false, files: false);)+};
}

/// Runs each function, which takes an `Engine`, on the two servers that share a protocol.
macro_rules! on_mariadb_and_mysql {
    ($($test:ident),+ $(,)?) => {$(
        #[cfg(feature = "servers")]
        mod $test {
            #[test]
            fn mariadb() {
                super::$test($crate::support::Engine::MariaDb);
            }

            #[test]
            fn mysql() {
                super::$test($crate::support::Engine::MySql);
            }
        }
    )+};
}

macro_rules! on_engines {
    ($test:ident, sqlite: $sqlite:tt, files: $files:tt) => {
        mod $test {
            on_engines!($test, sqlite, Sqlite if $sqlite);
            on_engines!($test, postgres, Postgres if feature = "servers");
            on_engines!($test, mariadb, MariaDb if feature = "servers");
            on_engines!($test, mysql, MySql if feature = "servers");
            on_engines!($test, datafusion, DataFusion if all($files, feature = "datafusion"));
        }
    };
    ($test:ident, $name:ident, $engine:ident if $($wanted:tt)+) => {
        #[cfg($($wanted)+)]
        #[test]
        fn $name() {
            super::$test(&mut $crate::support::Db::open(
                $crate::support::Engine::$engine,
            ));
        }
    };
}
