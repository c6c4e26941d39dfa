//! `dsl structs` on 1,000 tables. `DSL_PROGRAM` names the installed program.

use std::process::Command;

use dsl::mysql_async::prelude::Queryable;
use dsl_benches::databases::{block_on, mariadb, mariadb_url, postgres, postgres_url};
use dsl_benches::measure::race;

const TABLES: usize = 1_000;

/// Ten columns, a unique key, an index and a reference.
fn table(number: usize) -> String {
    format!(
        "CREATE TABLE t{number} (id BIGINT PRIMARY KEY, parent BIGINT, name VARCHAR(80) NOT NULL UNIQUE, score INT NOT NULL DEFAULT 0,
           price DECIMAL(10, 2), day DATE, note TEXT, flag BOOLEAN, ratio REAL, rest INT, FOREIGN KEY (parent) REFERENCES t{} (id));
         CREATE INDEX t{number}_score ON t{number} (score);",
        number / 2
    )
}

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("tables.db");
    let (sqlite, postgres, mut mariadb) = (
        dsl::rusqlite::Connection::open(&file).unwrap(),
        postgres(),
        mariadb(),
    );
    sqlite.execute_batch("PRAGMA synchronous = OFF").unwrap();
    for sql in (0..TABLES).map(table) {
        sqlite.execute_batch(&sql).unwrap();
        block_on(postgres.batch_execute(&sql)).unwrap();
        block_on(mariadb.query_drop(&sql)).unwrap();
    }
    let program = std::env::var("DSL_PROGRAM").expect("run through benches/run.sh");
    let engines = [
        ("SQLite", file.display().to_string(), "main"),
        ("PostgreSQL", postgres_url(), "dsl_bench"),
        ("MariaDB", mariadb_url(), "dsl_bench"),
    ];
    for (engine, url, schema) in engines {
        let mut write = || {
            let output = Command::new(&program)
                .args(["structs", &url, "--schema", schema])
                .output()
                .unwrap();
            assert_eq!(
                String::from_utf8(output.stdout)
                    .unwrap()
                    .matches("references = ")
                    .count(),
                TABLES
            );
        };
        println!("{engine:<12} {:.2} s", race(&mut [(engine, &mut write)])[0]);
    }
    // PostgreSQL has too few locks to drop them all in one statement.
    for number in (0..TABLES).rev() {
        block_on(postgres.batch_execute(&format!("DROP TABLE t{number}"))).unwrap();
    }
}
