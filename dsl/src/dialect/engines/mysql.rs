//! MySQL 8, from its manual. It has not been run, so none of its bugs are known.

use super::mariadb;
use crate::dialect::{
    Booleans, Capabilities, Engine, FullJoin, Lists, Locks, Rereads, Spelling, Surroundings,
    Upsert, Writes,
};
use crate::dialect_name::Dialect;
use crate::schema::ddl::Tables;
use crate::types::Type;

pub(in crate::dialect) static ENGINE: Engine = Engine {
    dialect: Dialect::MySql,
    spelling: Spelling {
        lists: Lists::Json(list),
        aggregates_keys_in_having: true,
        utc_hint: " /*+ SET_VAR(time_zone = '+00:00') */",
        typed_value,
        with_precedes_write: true,
        tables: Some(Tables {
            options: " DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_0900_bin",
            ..mariadb::TABLES
        }),
        ..mariadb::SPELLING
    },
    can: Capabilities {
        merges_ranges: true,
        aggregate_filters: false,
        median: false,
        series: false,
        values_in_from: false,
        enums_compare_as_text: true,
        full_join: FullJoin::Missing,
        step_sets_collation: false,
        nulls_clause: false,
        sorts_distinct_freely: false,
        locks: Locks::PerBlock,
        subqueries_in_rows: false,
        pages_in_membership: false,
        booleans: Booleans::Numbers,
        timestamps_follow_session: true,
        refuses: mariadb::refuses,
        writes: Some(Writes {
            upsert: Upsert::OnDuplicateKey,
            returning_on_insert: false,
            returning_on_update: false,
            returning_on_delete: false,
            assigns_in_turn: true,
            rereads: Rereads::Refused,
            chunk_values: 6_000,
            ..Writes::ALL
        }),
        ..Capabilities::ALL
    },
    bugs: &[],
};

/// A bound document would be taken for a JSON string, and so equal no stored one.
fn typed_value(ty: Type, surroundings: Surroundings) -> Option<&'static str> {
    match ty {
        Type::Json | Type::Array(_) if surroundings != Surroundings::Stored => {
            Some("CAST({0} AS JSON)")
        }
        _ => mariadb::typed_value(ty, surroundings),
    }
}

fn list(ty: Type) -> &'static str {
    match ty {
        Type::Json | Type::Array(_) => {
            "SELECT CAST(JSON_UNQUOTE(v) AS JSON) FROM JSON_TABLE({0}, '$[*]' COLUMNS (v JSON PATH '$')) AS list"
        }
        _ => mariadb::list(ty),
    }
}
