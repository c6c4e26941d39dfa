//! A bulk insert, against each driver's best multi-row form. Each call empties the table first.
//!
//! An insert owns a copy of its values, where the raw forms borrow them. The copy takes about 3 ms, which on SQLite is 5% of the
//! raw time. About as much comes from statements of 166 rows in place of 100.

use std::cell::RefCell;
use std::pin::pin;

use dsl::mysql_async::prelude::Queryable;
use dsl::prelude::*;
use dsl::tokio_postgres::binary_copy::BinaryCopyInWriter;
use dsl::tokio_postgres::types::{ToSql, Type};
use dsl_benches::databases::{self, block_on};
use dsl_benches::measure::report;
use dsl_benches::shapes::tables::TableA;

const ROWS: i64 = 100_000;

fn values_for(rows: usize) -> String {
    format!(
        "INSERT INTO table_a (id, parent, name, score, price, note) VALUES {}",
        vec!["(?, ?, ?, ?, ?, ?)"; rows].join(", ")
    )
}

pub fn run() {
    let rows: Vec<_> = databases::rows(ROWS).collect();
    sqlite(&rows);
    postgres(&rows);
    mariadb(&rows);
}

fn sqlite(rows: &[TableA]) {
    let folder = tempfile::tempdir().unwrap();
    let conn = databases::sqlite(&folder.path().join("db"));
    let raw = |chunk: usize| {
        conn.execute_batch("DELETE FROM table_a; BEGIN").unwrap();
        let mut statement = conn.prepare_cached(&values_for(chunk)).unwrap();
        for chunk in rows.chunks(chunk) {
            let values = chunk
                .iter()
                .flat_map(|r| -> [&dyn dsl::rusqlite::ToSql; 6] {
                    [&r.id, &r.parent, &r.name, &r.score, &r.price, &r.note]
                });
            statement
                .execute(dsl::rusqlite::params_from_iter(values))
                .unwrap();
        }
        conn.execute_batch("COMMIT").unwrap();
    };
    let mut ours = || {
        conn.execute_batch("DELETE FROM table_a").unwrap();
        conn.run(&TableA::insert(rows)).unwrap();
    };
    report(
        "SQLite",
        &mut [
            ("rusqlite, 100 a chunk", &mut || raw(100)),
            ("rusqlite, 1,000", &mut || raw(1000)),
            ("dsl", &mut ours),
        ],
    );
}

fn postgres(rows: &[TableA]) {
    let client = databases::postgres();
    let raw = async || {
        client.batch_execute("TRUNCATE table_a").await.unwrap();
        macro_rules! columns {
            ($($field:ident),+) => { &[$(&rows.iter().map(|row| &row.$field).collect::<Vec<_>>()),+] };
        }
        let sql = "INSERT INTO table_a SELECT UNNEST($1::INT8[]), UNNEST($2::INT8[]), UNNEST($3::TEXT[]), UNNEST($4::INT4[]), UNNEST($5::FLOAT8[]), UNNEST($6::TEXT[])";
        client
            .execute(sql, columns!(id, parent, name, score, price, note))
            .await
            .unwrap();
    };
    let copy = async || {
        client.batch_execute("TRUNCATE table_a").await.unwrap();
        let sink = client
            .copy_in("COPY table_a FROM STDIN BINARY")
            .await
            .unwrap();
        let types = [
            Type::INT8,
            Type::INT8,
            Type::TEXT,
            Type::INT4,
            Type::FLOAT8,
            Type::TEXT,
        ];
        let mut writer = pin!(BinaryCopyInWriter::new(sink, &types));
        for r in rows {
            let values: [&(dyn ToSql + Sync); 6] =
                [&r.id, &r.parent, &r.name, &r.score, &r.price, &r.note];
            writer.as_mut().write(&values).await.unwrap();
        }
        writer.finish().await.unwrap();
    };
    let ours = async || {
        client.batch_execute("TRUNCATE table_a").await.unwrap();
        client.run(&TableA::insert(rows)).await.unwrap();
    };
    report(
        "PostgreSQL",
        &mut [
            ("tokio-postgres, arrays", &mut || block_on(raw())),
            ("tokio-postgres, COPY", &mut || block_on(copy())),
            ("dsl", &mut || block_on(ours())),
        ],
    );
}

fn mariadb(rows: &[TableA]) {
    let conn = RefCell::new(databases::mariadb());
    let raw = |chunk: usize| {
        let (conn, sql) = (&mut *conn.borrow_mut(), values_for(chunk));
        block_on(conn.query_drop("TRUNCATE table_a; BEGIN")).unwrap();
        for chunk in rows.chunks(chunk) {
            let values = chunk.iter().flat_map(|r| -> [dsl::mysql_async::Value; 6] {
                [
                    r.id.into(),
                    r.parent.into(),
                    r.name.as_str().into(),
                    r.score.into(),
                    r.price.into(),
                    r.note.as_deref().into(),
                ]
            });
            block_on(conn.exec_drop(&sql, values.collect::<Vec<_>>())).unwrap();
        }
        block_on(conn.query_drop("COMMIT")).unwrap();
    };
    let mut ours = || {
        let conn = &mut *conn.borrow_mut();
        block_on(conn.query_drop("TRUNCATE table_a")).unwrap();
        block_on(conn.run(&TableA::insert(rows))).unwrap();
    };
    report(
        "MariaDB",
        &mut [
            ("mysql_async, 1,000", &mut || raw(1000)),
            ("mysql_async, 5,000", &mut || raw(5000)),
            ("dsl", &mut ours),
        ],
    );
}
