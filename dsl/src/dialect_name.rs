//! The engines, by name alone. Errors and functions refer to them; `dialect` says what each one does.

/// The engine that a query is rendered for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// PostgreSQL 15 or later.
    Postgres,
    /// MySQL 8.4 or later.
    MySql,
    /// MariaDB 10.11.
    MariaDb,
    /// SQLite 3.46 or later.
    Sqlite,
    /// Apache Doris 3 or 4. Its output follows the manual, and has not been run.
    Doris,
    /// Apache DataFusion 55, and Ballista.
    DataFusion,
}

impl Dialect {
    pub(crate) const ALL: [Self; 6] = [
        Self::Postgres,
        Self::MySql,
        Self::MariaDb,
        Self::Sqlite,
        Self::Doris,
        Self::DataFusion,
    ];
}

impl std::fmt::Display for Dialect {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Postgres => "PostgreSQL",
            Self::MySql => "MySQL",
            Self::MariaDb => "MariaDB",
            Self::Sqlite => "SQLite",
            Self::Doris => "Doris",
            Self::DataFusion => "DataFusion",
        })
    }
}
