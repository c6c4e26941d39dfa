//! One folder for each engine. It says where the engine differs from the standard, and lists the engine's rules.

mod datafusion;
mod doris;
mod mariadb;
mod mysql;
mod postgres;
pub(super) mod sqlite;

use super::Definition;
use crate::dialect_name::Dialect;

pub(super) fn definition(dialect: Dialect) -> Definition {
    match dialect {
        Dialect::Postgres => postgres::DEFINITION,
        Dialect::MySql => mysql::DEFINITION,
        Dialect::MariaDb => mariadb::DEFINITION,
        Dialect::Sqlite => sqlite::DEFINITION,
        Dialect::Doris => doris::DEFINITION,
        Dialect::DataFusion => datafusion::DEFINITION,
    }
}
