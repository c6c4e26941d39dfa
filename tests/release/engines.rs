//! One blocking handle on each database, so that one test body runs on all of them.

use dsl::prelude::*;
use dsl::rusqlite::Connection;
use dsl::{Constant, Fetch, Result, Run, Selection};

#[cfg(feature = "servers")]
use crate::servers::{MySql, Postgres, block_on};

/// An empty database of the test's own.
pub enum Db {
    Sqlite(Box<Connection>),
    #[cfg(feature = "servers")]
    Postgres(Box<Postgres>),
    #[cfg(feature = "servers")]
    MySql(Box<MySql>),
}

macro_rules! call {
    ($db:expr, |$conn:ident| $call:expr) => {
        match $db {
            Db::Sqlite($conn) => $call,
            #[cfg(feature = "servers")]
            Db::Postgres(server) => {
                let $conn = &server.client;
                block_on($call)
            }
            #[cfg(feature = "servers")]
            Db::MySql(server) => {
                let $conn = &mut server.conn;
                block_on($call)
            }
        }
    };
}

impl Db {
    pub fn open(dialect: Dialect) -> Self {
        match dialect {
            Dialect::Sqlite => Self::Sqlite(Box::new(Connection::open_in_memory().unwrap())),
            #[cfg(feature = "servers")]
            Dialect::Postgres => Self::Postgres(Box::new(Postgres::open())),
            #[cfg(feature = "servers")]
            Dialect::MariaDb | Dialect::MySql => Self::MySql(Box::new(MySql::open(dialect))),
            other => panic!("the tests have no {other} database"),
        }
    }

    pub fn dialect(&self) -> Dialect {
        match self {
            Self::Sqlite(_) => Dialect::Sqlite,
            #[cfg(feature = "servers")]
            Self::Postgres(_) => Dialect::Postgres,
            #[cfg(feature = "servers")]
            Self::MySql(server) => server.dialect,
        }
    }

    /// Whether it is MariaDB or MySQL.
    pub fn speaks_mysql(&self) -> bool {
        matches!(self.dialect(), Dialect::MariaDb | Dialect::MySql)
    }

    pub fn fetch_all<Q: Fetch>(&mut self, query: &Q) -> Result<Vec<Q::Row>> {
        call!(self, |conn| conn.fetch_all(query))
    }

    pub fn fetch_one<Q: Fetch>(&mut self, query: &Q) -> Result<Q::Row> {
        call!(self, |conn| conn.fetch_one(query))
    }

    pub fn fetch_optional<Q: Fetch>(&mut self, query: &Q) -> Result<Option<Q::Row>> {
        call!(self, |conn| conn.fetch_optional(query))
    }

    pub fn run(&mut self, write: &impl Run) -> Result<u64> {
        call!(self, |conn| conn.run(write))
    }

    pub fn create_table<T: Table>(&mut self) -> Result<()> {
        call!(self, |conn| conn.create_table::<T>())
    }

    pub fn check_table<T: Table>(&mut self) -> Result<()> {
        call!(self, |conn| conn.check_table::<T>())
    }

    /// Runs hand-written SQL through the driver alone.
    #[track_caller]
    pub fn execute(&mut self, sql: &str) {
        match self {
            Self::Sqlite(conn) => conn.execute_batch(sql).unwrap(),
            #[cfg(feature = "servers")]
            Self::Postgres(server) => server.execute(sql),
            #[cfg(feature = "servers")]
            Self::MySql(server) => server.execute(sql),
        }
    }

    #[track_caller]
    pub fn rows<Q: Fetch>(&mut self, query: Q) -> Vec<Q::Row> {
        self.fetch_all(&query).unwrap()
    }

    /// The rows of a query that has no order.
    #[track_caller]
    pub fn sorted<Q: Fetch<Row: Ord>>(&mut self, query: Q) -> Vec<Q::Row> {
        let mut rows = self.rows(query);
        rows.sort();
        rows
    }

    #[track_caller]
    pub fn one<Q: Fetch>(&mut self, query: Q) -> Q::Row {
        let mut rows = self.rows(query);
        assert_eq!(rows.len(), 1);
        rows.remove(0)
    }

    /// The value of expressions that need no table.
    #[track_caller]
    pub fn value<S: Selection<Kind = Constant>>(&mut self, items: S) -> S::Row {
        self.one(select(items))
    }

    /// The number of rows that a write changes.
    #[track_caller]
    pub fn changes(&mut self, write: impl Run) -> u64 {
        self.run(&write).unwrap()
    }
}

/// Makes a test on each database from each function, which takes a `&mut Db`.
macro_rules! on_each_database {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            use $crate::engines::Db;

            #[test]
            fn sqlite() {
                super::$test(&mut Db::open(dsl::Dialect::Sqlite));
            }

            #[cfg(feature = "servers")]
            #[test]
            fn postgres() {
                super::$test(&mut Db::open(dsl::Dialect::Postgres));
            }

            #[cfg(feature = "servers")]
            #[test]
            fn mariadb() {
                super::$test(&mut Db::open(dsl::Dialect::MariaDb));
            }

            #[cfg(feature = "servers")]
            #[test]
            fn mysql() {
                super::$test(&mut Db::open(dsl::Dialect::MySql));
            }
        }
    )+};
}
