//! `update_many`, beside each form of SQL that one would write by hand.

use std::cell::{Cell, RefCell};

use dsl::mysql_async::prelude::Queryable;
use dsl::mysql_async::{Conn, TxOpts, Value};
use dsl::prelude::*;
use dsl::rusqlite::types::ToSql;
use dsl_benches::databases::{self, block_on};
use dsl_benches::measure::report;

const SIZES: [i64; 3] = [100, 10_000, 100_000];

#[derive(Table)]
struct Product {
    #[dsl(primary_key)]
    id: i64,
    name: String,
    score: i64,
    note: String,
}

#[derive(dsl::Form)]
#[dsl(of = Product)]
struct Change {
    id: i64,
    name: String,
    score: i64,
}

fn products() -> dsl::Insert<Product> {
    Product::insert((0..200_000).map(|id| Product {
        id,
        name: "old".into(),
        score: 0,
        note: "a note".into(),
    }))
}

/// Two sets of forms for the same rows, which are handed out in turn, so that each call changes every row.
struct Forms([Vec<Change>; 2], Cell<usize>);

impl Forms {
    fn new(count: i64) -> Self {
        let change = |n: i64, turn: i64| Change {
            id: n * 7919 % 200_000,
            name: format!("name {turn} {n}"),
            score: n + turn,
        };
        Self(
            [0, 1].map(|turn| (0..count).map(|n| change(n, turn)).collect()),
            Cell::new(0),
        )
    }

    fn next(&self) -> &[Change] {
        &self.0[self.1.replace(1 - self.1.get())]
    }
}

fn repeated(part: &str, between: &str, count: usize) -> String {
    vec![part; count].join(between)
}

fn on_sqlite() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("db");
    let conn = databases::sqlite(&path);
    conn.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF")
        .unwrap();
    conn.create_table::<Product>().unwrap();
    conn.run(&products()).unwrap();
    let options = dsl::Database::options().on_connect("PRAGMA synchronous = OFF");
    let handle = block_on(options.connect(&format!("sqlite://{}", path.display()))).unwrap();
    let in_chunks = |forms: &[Change], size: usize, sql: fn(usize) -> String| {
        let tx = conn.unchecked_transaction().unwrap();
        let mut statement = tx.prepare_cached(&sql(size.min(forms.len()))).unwrap();
        for chunk in forms.chunks(size) {
            let values = chunk
                .iter()
                .flat_map(|form| [&form.id as &dyn ToSql, &form.name, &form.score]);
            statement
                .execute(dsl::rusqlite::params_from_iter(values))
                .unwrap();
        }
        drop(statement);
        tx.commit().unwrap();
    };
    let joined = |rows| {
        let values = repeated("(?, ?, ?)", ", ", rows);
        format!(
            "UPDATE product SET name = column2, score = column3 FROM (VALUES {values}) WHERE id = column1"
        )
    };
    for count in SIZES {
        let forms = Forms::new(count);
        report(
            &format!("SQLite, {count} forms"),
            &mut [
                ("update_many", &mut || {
                    _ = conn.run(&Product::update_many(forms.next())).unwrap()
                }),
                ("through Database", &mut || {
                    _ = block_on(handle.run(&Product::update_many(forms.next()))).unwrap()
                }),
                ("one by one", &mut || {
                    in_chunks(forms.next(), 1, |_| {
                        "UPDATE product SET name = ?2, score = ?3 WHERE id = ?1".into()
                    })
                }),
                ("joined to VALUES", &mut || {
                    in_chunks(forms.next(), 500, joined)
                }),
            ],
        );
    }
}

fn on_postgres() {
    const UNNEST: &str = "UPDATE product p SET name = v.name, score = v.score FROM UNNEST($1::BIGINT[], $2::TEXT[], $3::BIGINT[]) v (id, name, score) WHERE p.id = v.id";
    let client = databases::postgres();
    block_on(client.create_table::<Product>()).unwrap();
    block_on(client.run(&products())).unwrap();
    let handle = block_on(dsl::Database::connect(&databases::postgres_url())).unwrap();
    let by_hand = async |forms: &[Change]| {
        let ids: Vec<_> = forms.iter().map(|form| form.id).collect();
        let names: Vec<_> = forms.iter().map(|form| form.name.as_str()).collect();
        let scores: Vec<_> = forms.iter().map(|form| form.score).collect();
        let statement = client.prepare_cached(UNNEST).await.unwrap();
        client
            .execute(&statement, &[&ids, &names, &scores])
            .await
            .unwrap();
    };
    for count in SIZES {
        block_on(client.batch_execute("VACUUM ANALYZE product")).unwrap();
        let forms = Forms::new(count);
        report(
            &format!("PostgreSQL, {count} forms"),
            &mut [
                ("update_many", &mut || {
                    _ = block_on(client.cached().run(&Product::update_many(forms.next()))).unwrap()
                }),
                ("through Database", &mut || {
                    _ = block_on(handle.run(&Product::update_many(forms.next()))).unwrap()
                }),
                ("joined to UNNEST", &mut || block_on(by_hand(forms.next()))),
            ],
        );
    }
}

fn case(forms: &[Change]) -> (String, Vec<Value>) {
    let (whens, keys) = (
        repeated("WHEN ? THEN ?", " ", forms.len()),
        repeated("?", ", ", forms.len()),
    );
    let names = forms
        .iter()
        .flat_map(|form| [form.id.into(), form.name.as_str().into()]);
    let scores = forms
        .iter()
        .flat_map(|form| [form.id.into(), form.score.into()]);
    (
        format!(
            "UPDATE product SET name = CASE id {whens} END, score = CASE id {whens} END WHERE id IN ({keys})"
        ),
        names
            .chain(scores)
            .chain(forms.iter().map(|form| form.id.into()))
            .collect(),
    )
}

fn joined(forms: &[Change]) -> (String, Vec<Value>) {
    let rows = repeated("SELECT ? id, ? name, ? score", " UNION ALL ", forms.len());
    (
        format!(
            "UPDATE product p JOIN ({rows}) v ON p.id = v.id SET p.name = v.name, p.score = v.score"
        ),
        forms
            .iter()
            .flat_map(|form| [form.id.into(), form.name.as_str().into(), form.score.into()])
            .collect(),
    )
}

async fn in_chunks(
    conn: &mut Conn,
    forms: &[Change],
    size: usize,
    statement: fn(&[Change]) -> (String, Vec<Value>),
) {
    if forms.len() <= size {
        let (sql, values) = statement(forms);
        return conn.exec_drop(sql, values).await.unwrap();
    }
    let mut tx = conn.start_transaction(TxOpts::default()).await.unwrap();
    for (sql, values) in forms.chunks(size).map(statement) {
        tx.exec_drop(sql, values).await.unwrap();
    }
    tx.commit().await.unwrap();
}

fn on_mysql(name: &str, url: &str) {
    let mut conn = databases::mysql(url);
    block_on(conn.create_table::<Product>()).unwrap();
    block_on(conn.run(&products())).unwrap();
    let handle = block_on(
        dsl::Database::options()
            .on_connect("USE dsl_bench")
            .connect(url),
    )
    .unwrap();
    let conn = RefCell::new(conn);
    for count in SIZES {
        let forms = Forms::new(count);
        report(
            &format!("{name}, {count} forms"),
            &mut [
                ("update_many", &mut || {
                    _ = block_on(conn.borrow_mut().run(&Product::update_many(forms.next())))
                        .unwrap()
                }),
                ("through Database", &mut || {
                    _ = block_on(handle.run(&Product::update_many(forms.next()))).unwrap()
                }),
                ("CASE", &mut || {
                    block_on(in_chunks(&mut conn.borrow_mut(), forms.next(), 200, case))
                }),
                ("joined to a UNION", &mut || {
                    block_on(in_chunks(
                        &mut conn.borrow_mut(),
                        forms.next(),
                        1000,
                        joined,
                    ))
                }),
            ],
        );
    }
}

pub fn run() {
    on_sqlite();
    on_postgres();
    on_mysql("MariaDB", &databases::mariadb_url());
    on_mysql("MySQL", &databases::mysql_url());
}
