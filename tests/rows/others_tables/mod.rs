//! Tables that others made, through every form of read and write, at one row and in bulk.

mod check_table;
mod columns;
mod triggers;
#[cfg(feature = "servers")]
mod types;

use dsl::Error;
use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

/// One row, and enough for every engine's bulk path.
const SIZES: [i64; 2] = [1, 7000];

/// The first for SQLite, the second for PostgreSQL, the third for MariaDB.
fn by_engine<T>(db: &Db, [sqlite, postgres, mariadb]: [T; 3]) -> T {
    match db.dialect() {
        Dialect::Sqlite => sqlite,
        Dialect::Postgres => postgres,
        _ => mariadb,
    }
}

/// Reads a table in each way that would put it behind a `SELECT *`. Each gives all of its rows.
fn nested_reads<T>(rows: impl Fn() -> SelectBuilder<T>) -> Vec<SelectBuilder<T>>
where
    T: Table + dsl::Append<Out<i32> = (T, i32)>,
    T::Columns: dsl::Selection<Row = T, Kind = dsl::PerRow>,
{
    let joined = |side: SelectBuilder<T>| side.cross_join(select(lit(1))).select(|(row, _)| row);
    vec![
        joined(rows().filter(|_| true)),
        rows().limit(1_000_000).select(|row| row).filter(|_| true),
        rows().cte("named"),
        rows().limit(1_000_000).union_all(rows().limit(0)),
    ]
}
