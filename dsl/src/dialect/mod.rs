//! What differs between engines: one table of facts and templates for each.

mod common;
mod datafusion;
mod doris;
mod mariadb;
mod mysql;
mod postgres;
pub(crate) mod sqlite;
mod syntax;
pub(crate) mod template;
mod values;

pub(crate) use syntax::{
    Booleans, Correlation, FullJoin, Lists, Locks, Rereads, Reuse, Setting, Shadowing, Syntax,
    Tables, TransactionSql, Upsert, Writes,
};

/// The engine that a query is rendered for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// PostgreSQL 15.
    Postgres,
    /// MySQL 8.0.31 or later. Its output follows the manual, and has not been run.
    MySql,
    /// MariaDB 10.11.
    MariaDb,
    /// SQLite 3.46 or later.
    Sqlite,
    /// Apache Doris. Its output follows the manual, and has not been run.
    Doris,
    /// Apache DataFusion 55, and Ballista.
    DataFusion,
}

impl Dialect {
    pub(crate) const COUNT: usize = Self::DataFusion as usize + 1;

    #[inline]
    pub(crate) fn syntax(self) -> &'static Syntax {
        match self {
            Self::Postgres => &postgres::SYNTAX,
            Self::MySql => &mysql::SYNTAX,
            Self::MariaDb => &mariadb::SYNTAX,
            Self::Sqlite => &sqlite::SYNTAX,
            Self::Doris => &doris::SYNTAX,
            Self::DataFusion => &datafusion::SYNTAX,
        }
    }
}

impl std::fmt::Display for Dialect {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.syntax().name)
    }
}
