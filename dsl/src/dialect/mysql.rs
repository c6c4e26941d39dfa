//! MySQL 8, from its manual.

use super::syntax::Tables;
use super::{Correlation, Dialect, Rereads, Syntax, Writes, mariadb};

pub(super) const SYNTAX: Syntax = Syntax {
    dialect: Dialect::MySql,
    name: "MySQL",
    lateral: true,
    correlation: Correlation::Anywhere,
    writes: Some(Writes {
        returning: [false; 3],
        leading_with: true,
        rereads: Rereads::Refused,
        ..mariadb::WRITES
    }),
    tables: Some(Tables {
        options: " DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_0900_bin",
        ..mariadb::TABLES
    }),
    ..mariadb::SYNTAX
};
