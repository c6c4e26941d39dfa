//! Scratch databases, filled with two of the tables.

use dsl::deadpool_postgres::{Client, Manager, Pool};
use dsl::mysql_async::prelude::Queryable;
use dsl::mysql_async::{Conn, Opts};
use dsl::prelude::*;
use dsl::rusqlite::{Connection, OpenFlags};
use dsl::tokio_postgres::NoTls;

use crate::shapes::tables::{TableA, TableB};

pub const ROWS: i64 = 10_000;

pub fn block_on<F: Future>(future: F) -> F::Output {
    thread_local!(static RUNTIME: tokio::runtime::Runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap());
    RUNTIME.with(|runtime| runtime.block_on(future))
}

pub fn rows(count: i64) -> impl Iterator<Item = TableA> {
    (0..count).map(|id| TableA {
        id,
        parent: id,
        name: format!("name {id}"),
        score: id as i32 % 100,
        price: id as f64 / 4.0,
        note: (id % 2 == 0).then(|| "a note".into()),
    })
}

fn children() -> dsl::Insert<TableB> {
    TableB::insert_from(TableA::query())
}

/// Opened as Diesel opens its own: with SQLite's mutexes on.
pub fn sqlite(path: &std::path::Path) -> Connection {
    let conn = Connection::open_with_flags(
        path,
        OpenFlags::SQLITE_OPEN_READ_WRITE
            | OpenFlags::SQLITE_OPEN_CREATE
            | OpenFlags::SQLITE_OPEN_URI,
    )
    .unwrap();
    conn.create_table::<TableA>().unwrap();
    conn.create_table::<TableB>().unwrap();
    conn.run(&TableA::insert(rows(ROWS))).unwrap();
    conn.run(&children()).unwrap();
    conn
}

/// Its tables are in the schema `dsl_bench`, which is made anew.
pub fn postgres_url() -> String {
    let url = std::env::var("DSL_POSTGRES_URL").expect("run through benches/run.sh");
    format!(
        "{url}{}options=-c%20search_path%3Ddsl_bench",
        if url.contains('?') { '&' } else { '?' }
    )
}

pub fn postgres() -> Client {
    block_on(async {
        let client = Pool::builder(Manager::new(postgres_url().parse().unwrap(), NoTls))
            .build()
            .unwrap()
            .get()
            .await
            .unwrap();
        client
            .batch_execute("DROP SCHEMA IF EXISTS dsl_bench CASCADE; CREATE SCHEMA dsl_bench")
            .await
            .unwrap();
        client.create_table::<TableA>().await.unwrap();
        client.create_table::<TableB>().await.unwrap();
        client.run(&TableA::insert(rows(ROWS))).await.unwrap();
        client.run(&children()).await.unwrap();
        client
            .batch_execute("ANALYZE table_a, table_b")
            .await
            .unwrap();
        client
    })
}

pub fn mariadb_url() -> String {
    std::env::var("DSL_MARIADB_URL").expect("run through benches/run.sh")
}

pub fn mysql_url() -> String {
    std::env::var("DSL_MYSQL_URL").expect("run through benches/run.sh")
}

pub fn mariadb() -> Conn {
    mysql(&mariadb_url())
}

/// A connection to MariaDB or MySQL. Its tables are in the database `dsl_bench`, which is made anew.
pub fn mysql(url: &str) -> Conn {
    block_on(async {
        let mut conn = Conn::new(Opts::from_url(url).unwrap()).await.unwrap();
        conn.query_drop(
            "DROP DATABASE IF EXISTS dsl_bench; CREATE DATABASE dsl_bench; USE dsl_bench",
        )
        .await
        .unwrap();
        conn.create_table::<TableA>().await.unwrap();
        conn.run(&TableA::insert(rows(ROWS))).await.unwrap();
        conn
    })
}

/// Decodes a table's columns from a raw driver's row, starting at a position.
#[macro_export]
macro_rules! decode {
    ($table:ident, $row:ident . $get:ident, $start:literal) => {
        $table {
            id: $row.$get($start),
            parent: $row.$get($start + 1),
            name: $row.$get($start + 2),
            score: $row.$get($start + 3),
            price: $row.$get($start + 4),
            note: $row.$get($start + 5),
        }
    };
}
