//! A point lookup and a join, from the call to decoded structs.
//!
//! On SQLite, a prepared lookup adds the work of choosing its text, and of checking and binding its value. One that is built on
//! each call also builds the query and finds its shape. Both take more time than their share of the instructions, since the
//! processor waits when a value that was just written in parts is moved whole.

use std::hint::black_box;

use dsl::prelude::*;
use dsl_benches::databases::{self, ROWS, block_on};
use dsl_benches::decode;
use dsl_benches::measure::report;
use dsl_benches::shapes::tables::{TableA, TableB};
use futures_util::TryStreamExt;

fn lookup(
    id: impl dsl::Operand<i64, Kind = dsl::Constant, Null = NotNull, Equality = NotNull>,
) -> SelectBuilder<TableA> {
    TableA::query().filter(|a| a.id.eq(id))
}

fn join() -> SelectBuilder<(TableA, TableB)> {
    TableA::query().join(TableB::query(), |(a, b)| b.parent.eq(a.id))
}

fn check<T>(rows: Vec<T>) {
    assert_eq!(black_box(rows).len(), ROWS as usize);
}

mod peer {
    use diesel::prelude::*;
    use dsl_benches::shapes::schema::{table_a, table_b};

    pub type Row = (i64, i64, String, i32, f64, Option<String>);

    #[diesel::dsl::auto_type]
    pub fn lookup(id: i64) -> _ {
        table_a::table.filter(table_a::id.eq(id))
    }

    #[diesel::dsl::auto_type]
    pub fn join() -> _ {
        table_a::table.inner_join(table_b::table.on(table_b::parent.eq(table_a::id)))
    }
}

pub fn run() {
    sqlite();
    postgres();
}

fn sqlite() {
    use diesel::{Connection, RunQueryDsl};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("db");
    let conn = databases::sqlite(&path);
    let mut diesel = diesel::SqliteConnection::establish(path.to_str().unwrap()).unwrap();
    // Inside a transaction no call pays for file locks, which would hide the libraries' own cost.
    conn.execute_batch("BEGIN").unwrap();
    diesel.begin_test_transaction().unwrap();

    let (prepared, text) = (
        prepare(|id: Param<i64>| lookup(id)),
        lookup(7).to_sql(Dialect::Sqlite).unwrap(),
    );
    report(
        "SQLite lookup",
        &mut [
            ("rusqlite, cached", &mut || {
                drop(black_box(
                    conn.prepare_cached(text.text())
                        .unwrap()
                        .query_one([black_box(7)], |row| Ok(decode!(TableA, row.get_unwrap, 0)))
                        .unwrap(),
                ))
            }),
            ("dsl, prepared", &mut || {
                drop(black_box(
                    conn.fetch_one(&prepared.bind(black_box(7))).unwrap(),
                ))
            }),
            ("dsl, built each call", &mut || {
                drop(black_box(conn.fetch_one(&lookup(black_box(7))).unwrap()))
            }),
            ("Diesel", &mut || {
                drop(black_box(
                    peer::lookup(black_box(7))
                        .get_result::<peer::Row>(&mut diesel)
                        .unwrap(),
                ))
            }),
        ],
    );

    let (prepared, text) = (prepare(join), join().to_sql(Dialect::Sqlite).unwrap());
    let mut raw = || {
        let mut statement = conn.prepare_cached(text.text()).unwrap();
        let rows = statement.query_map([], |row| {
            Ok((
                decode!(TableA, row.get_unwrap, 0),
                decode!(TableB, row.get_unwrap, 6),
            ))
        });
        check(rows.unwrap().map(Result::unwrap).collect());
    };
    report(
        "SQLite join",
        &mut [
            ("rusqlite, cached", &mut raw),
            ("dsl, prepared", &mut || {
                check(conn.fetch_all(&prepared.bind()).unwrap())
            }),
            ("dsl, built each call", &mut || {
                check(conn.fetch_all(&join()).unwrap())
            }),
            ("Diesel", &mut || {
                check(
                    peer::join()
                        .load::<(peer::Row, peer::Row)>(&mut diesel)
                        .unwrap(),
                )
            }),
        ],
    );
}

fn postgres() {
    use diesel_async::{AsyncConnection, RunQueryDsl};
    let client = databases::postgres();
    let mut diesel = block_on(diesel_async::AsyncPgConnection::establish(
        &databases::postgres_url(),
    ))
    .unwrap();

    let (prepared, text) = (
        prepare(|id: Param<i64>| lookup(id)),
        lookup(7).to_sql(Dialect::Postgres).unwrap(),
    );
    let raw = async || {
        let row = client
            .query_one(
                &client.prepare_cached(text.text()).await.unwrap(),
                &[&7_i64],
            )
            .await
            .unwrap();
        black_box(decode!(TableA, row.get, 0));
    };
    let unnamed = async || {
        let row = client
            .query_typed_one(
                text.text(),
                &[(&7_i64, dsl::tokio_postgres::types::Type::INT8)],
            )
            .await
            .unwrap();
        black_box(decode!(TableA, row.get, 0));
    };
    report(
        "PostgreSQL lookup",
        &mut [
            ("tokio-postgres, cached", &mut || block_on(raw())),
            ("dsl, prepared", &mut || {
                drop(black_box(
                    block_on(client.cached().fetch_one(&prepared.bind(7))).unwrap(),
                ))
            }),
            ("dsl, built each call", &mut || {
                drop(black_box(
                    block_on(client.cached().fetch_one(&lookup(7))).unwrap(),
                ))
            }),
            ("diesel-async", &mut || {
                drop(black_box(
                    block_on(peer::lookup(7).get_result::<peer::Row>(&mut diesel)).unwrap(),
                ))
            }),
            ("tokio-postgres, unnamed", &mut || block_on(unnamed())),
            ("dsl, not cached", &mut || {
                drop(black_box(block_on(client.fetch_one(&lookup(7))).unwrap()))
            }),
        ],
    );

    let (prepared, text) = (prepare(join), join().to_sql(Dialect::Postgres).unwrap());
    let raw = async || {
        let rows = client
            .query_raw(
                &client.prepare_cached(text.text()).await.unwrap(),
                [0_i64; 0],
            )
            .await
            .unwrap();
        check(
            rows.map_ok(|row| (decode!(TableA, row.get, 0), decode!(TableB, row.get, 6)))
                .try_collect()
                .await
                .unwrap(),
        );
    };
    report(
        "PostgreSQL join",
        &mut [
            ("tokio-postgres, cached", &mut || block_on(raw())),
            ("dsl, prepared", &mut || {
                check(block_on(client.cached().fetch_all(&prepared.bind())).unwrap())
            }),
            ("dsl, built each call", &mut || {
                check(block_on(client.cached().fetch_all(&join())).unwrap())
            }),
            ("diesel-async", &mut || {
                check(block_on(peer::join().load::<(peer::Row, peer::Row)>(&mut diesel)).unwrap())
            }),
        ],
    );
}
