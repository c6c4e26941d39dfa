//! MySQL 8, from its manual.

use super::syntax::Tables;
use super::{Correlation, Dialect, Lists, Rereads, Setting, Syntax, Writes, mariadb};
use crate::types::Type;

pub(super) const SYNTAX: Syntax = Syntax {
    dialect: Dialect::MySql,
    name: "MySQL",
    lateral: true,
    most_expanded_tables: None,
    sorts_distinct_freely: false,
    windows_beside_order: true,
    null_safe_lookups: true,
    utc_hint: " /*+ SET_VAR(time_zone = '+00:00') */",
    // A bound document would be taken for a JSON string, and so equal no stored one.
    typed_value: |ty, setting| match ty {
        Type::Json if setting != Setting::Stored => Some("CAST({0} AS JSON)"),
        _ => (mariadb::SYNTAX.typed_value)(ty, setting),
    },
    lists: Lists::Json(|ty| match ty {
        Type::Json => {
            "SELECT CAST(JSON_UNQUOTE(v) AS JSON) FROM JSON_TABLE({0}, '$[*]' COLUMNS (v JSON PATH '$')) AS list"
        }
        _ => mariadb::list(ty),
    }),
    correlation: Correlation::Anywhere,
    writes: Some(Writes {
        returning: [false; 3],
        leading_with: true,
        subqueries_need_join: false,
        rereads: Rereads::Refused,
        ..mariadb::WRITES
    }),
    tables: Some(Tables {
        options: " DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_0900_bin",
        ..mariadb::TABLES
    }),
    ..mariadb::SYNTAX
};
