//! A bulk insert of forms, against the same rows given in full. Each call empties the table first.

use std::cell::RefCell;

use dsl::mysql_async::prelude::Queryable;
use dsl::prelude::*;
use dsl::{Form, Insert};
use dsl_benches::databases::{self, block_on};
use dsl_benches::measure::report;

const ROWS: i64 = 100_000;

#[derive(Table)]
struct Product {
    #[dsl(primary_key)]
    id: i64,
    name: String,
    #[dsl(default = 0)]
    score: i32,
    #[dsl(default = 1.5)]
    price: f64,
    #[dsl(default = "none")]
    note: Option<String>,
}

#[derive(Form)]
#[dsl(of = Product)]
struct ProductForm<'a> {
    id: i64,
    name: &'a str,
    score: Option<i32>,
    price: Option<f64>,
    note: Option<Option<&'a str>>,
}

/// Each of the three lowest bits of `sent` keeps one column.
fn form(row: &Product, sent: i64) -> ProductForm<'_> {
    ProductForm {
        id: row.id,
        name: &row.name,
        score: (sent & 1 != 0).then_some(row.score),
        price: (sent & 2 != 0).then_some(row.price),
        note: (sent & 4 != 0).then_some(row.note.as_deref()),
    }
}

fn race(title: &str, rows: &[Product], insert: impl Fn(Insert<Product>)) {
    let full: Vec<_> = rows.iter().map(|row| form(row, 7)).collect();
    // In no pattern that repeats from one chunk to the next.
    let mixed: Vec<_> = rows
        .iter()
        .map(|row| form(row, (row.id * row.id) % 100_003))
        .collect();
    report(
        title,
        &mut [
            ("full rows", &mut || insert(Product::insert(rows))),
            ("forms", &mut || insert(Product::insert(&full))),
            ("forms, mixed", &mut || insert(Product::insert(&mixed))),
        ],
    );
}

pub fn run() {
    let product = |id| Product {
        id,
        name: format!("name {id}"),
        score: id as i32,
        price: 0.5,
        note: Some("a note".into()),
    };
    let rows: Vec<_> = (0..ROWS).map(product).collect();

    let folder = tempfile::tempdir().unwrap();
    let conn = databases::sqlite(&folder.path().join("db"));
    conn.create_table::<Product>().unwrap();
    race("SQLite", &rows, |insert| {
        conn.execute_batch("DELETE FROM product").unwrap();
        conn.run(&insert).unwrap();
    });

    let client = databases::postgres();
    block_on(client.create_table_if_missing::<Product>()).unwrap();
    race("PostgreSQL", &rows, |insert| {
        block_on(client.batch_execute("TRUNCATE product")).unwrap();
        block_on(client.run(&insert)).unwrap();
    });

    let conn = RefCell::new(databases::mariadb());
    block_on(conn.borrow_mut().create_table_if_missing::<Product>()).unwrap();
    race("MariaDB", &rows, |insert| {
        let conn = &mut *conn.borrow_mut();
        block_on(conn.query_drop("TRUNCATE product")).unwrap();
        block_on(conn.run(&insert)).unwrap();
    });
}
