//! A result does not depend on a session's settings, and a call leaves the session as it found it.
//!
//! `tests/run.sh` also runs all row tests in two odd sessions. These try each setting alone.

use chrono::{DateTime, NaiveDate, Utc};
use dsl::mysql_async::prelude::Queryable;
use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::{Db, Engine, block_on};

#[derive(Table, Debug, Clone, PartialEq)]
struct Probe {
    #[dsl(primary_key, generated)]
    id: i64,
    text: Option<String>,
    code: String,
    day: NaiveDate,
    at: DateTime<Utc>,
    ratio: f64,
}

fn probe(id: i64, text: Option<&str>) -> Probe {
    Probe {
        id,
        text: text.map(Into::into),
        code: "ab".into(),
        day: "2024-03-01".parse().unwrap(),
        at: "2024-03-01T12:00:00Z".parse().unwrap(),
        ratio: 0.1 + 0.2,
    }
}

/// Reads and writes that each depend on some setting, unless the library sees to it.
#[track_caller]
fn check_probes(db: &mut Db, setting: &str) {
    let rows = [probe(0, Some("")), probe(1, Some("é😀\\")), probe(2, None)];
    db.run(&Probe::delete().all_rows()).unwrap();
    assert_eq!(db.run(&Probe::insert(&rows)).unwrap(), 3, "{setting}");
    let Probe {
        text,
        code,
        day,
        at,
        ratio,
        ..
    } = probe(0, None);
    db.run(&Probe::insert(vec![
        NewProbe {
            text,
            code,
            day,
            at,
            ratio
        };
        1300
    ]))
    .unwrap();
    let ids = |condition: &dyn Fn(ProbeColumns) -> Predicate| {
        Probe::query()
            .filter(|p| p.id.le(2).and(condition(p)))
            .order_by(|p| p.id)
            .select(|p| p.id)
    };
    let cases = [
        (ids(&|p| p.text.eq("")), vec![0]),
        (ids(&|p| p.text.is_null().nullable()), vec![2]),
        (ids(&|p| p.text.eq(null::<String>())), vec![]),
        (ids(&|p| (!p.id.eq(2)).nullable()), vec![0, 1]),
        (ids(&|p| p.id.is_distinct_from(2).nullable()), vec![0, 1]),
        (ids(&|p| p.text.concat("x").is_null().nullable()), vec![2]),
        (ids(&|p| p.text.trim().length().eq(0)), vec![0]),
        (
            ids(&|p| p.text.length().eq(3).and(p.text.ends_with("\\"))),
            vec![1],
        ),
        (
            ids(&|p| p.at.eq(at).and(p.at.hour().eq(12)).nullable()),
            vec![0, 1, 2],
        ),
    ];
    for (number, (query, expected)) in cases.into_iter().enumerate() {
        assert_eq!(db.rows(query), expected, "case {number} under {setting}");
    }
    assert_eq!(
        db.rows(Probe::query().filter(|p| p.id.is_null())),
        [],
        "{setting}"
    );
    assert_eq!(
        db.fetch_one(&Probe::query().filter(|p| p.text.is_null()).count())
            .unwrap(),
        1301,
        "{setting}"
    );
    let mut streamed = Vec::new();
    db.stream(
        &Probe::query().filter(|p| p.id.le(2)).order_by(|p| p.id),
        |row| streamed.push(row),
    )
    .unwrap();
    assert_eq!(streamed, rows, "{setting}");
    let texts = Probe::query().filter(|p| p.id.eq(1)).select(|p| {
        (
            p.day.cast::<String>(),
            p.ratio.cast::<String>(),
            (p.ratio * 1e16).round_to(1),
        )
    });
    assert_eq!(
        db.rows(texts),
        [(
            "2024-03-01".into(),
            "0.30000000000000004".into(),
            (0.1 + 0.2) * 1e16
        )],
        "{setting}"
    );
}

fn mariadb_value(db: &mut Db, sql: &str) -> String {
    let Db::MySql(server) = db else {
        panic!("not MariaDB")
    };
    block_on(
        server
            .conn
            .query_first(format!("SELECT BINARY {sql} LIMIT 1")),
    )
    .unwrap()
    .unwrap()
}

#[test]
fn each_mariadb_setting() {
    const STATE: &str = "CONCAT_WS(' ', @@sql_mode, @@time_zone, @@autocommit, @@in_transaction, @@collation_connection,
        @@character_set_client, @@character_set_results, @@sql_select_limit, @@sql_auto_is_null)";
    let mut db = Db::open_as_usual(Engine::MariaDb);
    db.execute_as_set(
        "CREATE TABLE probe (id BIGINT PRIMARY KEY AUTO_INCREMENT, text TEXT, code CHAR(4) NOT NULL, day DATE NOT NULL,
         at TIMESTAMP NOT NULL, ratio DOUBLE NOT NULL) AUTO_INCREMENT = 10",
    );
    let modes = mariadb_value(
        &mut db,
        "enum_value_list FROM information_schema.system_variables WHERE variable_name = 'SQL_MODE'",
    );
    assert!(modes.contains("ORACLE") && modes.contains("HIGH_NOT_PRECEDENCE"));
    let others = [
        "time_zone = '+05:00'",
        "completion_type = CHAIN",
        "completion_type = 'RELEASE'",
        "sql_select_limit = 0",
        "sql_auto_is_null = 1",
        "NAMES latin1",
        "NAMES binary",
        "NAMES utf8mb3",
        "character_set_results = NULL",
        "collation_connection = utf8mb4_unicode_ci",
    ];
    let Db::MySql(server) = &db else {
        panic!("another engine")
    };
    let options = server.conn.opts().clone();
    for setting in modes
        .split(',')
        .map(|mode| format!("sql_mode = '{mode}'"))
        .chain(others.map(String::from))
    {
        let mut session = Db::MySql(crate::support::servers::MySql::connect(options.clone()));
        // The statements are already kept when the setting changes.
        check_probes(&mut session, "no setting");
        session.execute_as_set(&format!("SET {setting}"));
        let before = mariadb_value(&mut session, STATE);
        check_probes(&mut session, &setting);
        assert_eq!(mariadb_value(&mut session, STATE), before);
        assert_eq!(
            mariadb_value(
                &mut db,
                "CONCAT_WS(' ', UNIX_TIMESTAMP(at), HEX(text)) FROM probe WHERE id = 1"
            ),
            "1709294400 C3A9F09F98805C",
            "{setting}"
        );
    }
}

#[test]
fn each_postgres_setting() {
    let settings = [
        ("TimeZone", "Asia/Kathmandu"),
        ("DateStyle", "German, DMY"),
        ("DateStyle", "SQL, MDY"),
        ("IntervalStyle", "iso_8601"),
        ("extra_float_digits", "0"),
        ("extra_float_digits", "-15"),
        ("array_nulls", "off"),
        ("transform_null_equals", "on"),
        ("standard_conforming_strings", "off"),
        ("bytea_output", "escape"),
    ];
    for (name, value) in settings {
        let mut db = Db::open_as_usual(Engine::Postgres);
        db.execute("CREATE TABLE probe (id BIGINT GENERATED ALWAYS AS IDENTITY (START 10), text TEXT, code CHAR(4), day DATE, at TIMESTAMPTZ, ratio FLOAT8)");
        let current = |db: &mut Db| {
            db.fetch_one(&raw::<String>("current_setting({})", (name,)))
                .unwrap()
        };
        let usual = current(&mut db);
        for (set, end) in [("BEGIN; SET LOCAL", "COMMIT"), ("SET", "RESET ALL")] {
            db.execute(&format!("{set} {name} = '{value}'"));
            check_probes(&mut db, name);
            assert_eq!(current(&mut db), value);
            db.execute(end);
            assert_eq!(current(&mut db), usual);
        }
    }
}

fn chunks() -> dsl::Insert<Parent> {
    Parent::insert((0..7000).map(|id| Parent { id, x: None }))
}

#[test]
fn a_chunked_insert_keeps_the_callers_table_locks() {
    let mut db = Db::open_as_usual(Engine::MariaDb);
    db.create_table::<Parent>().unwrap();
    let mut other = db.connect_again();
    other.execute("SET lock_wait_timeout = 0");
    db.execute_as_set("LOCK TABLES parent WRITE");
    assert_eq!(db.run(&chunks()).unwrap(), 7000);
    assert!(other.error(Parent::query().count()).contains("1205"));
    db.execute_as_set("UNLOCK TABLES");
    assert_eq!(other.fetch_one(&Parent::query().count()).unwrap(), 7000);
}

#[test]
fn a_chunked_insert_leaves_the_commit_to_a_caller_without_autocommit() {
    let mut db = Db::open_as_usual(Engine::MariaDb);
    db.create_table::<Parent>().unwrap();
    db.execute_as_set("SET autocommit = 0");
    assert_eq!(db.run(&chunks()).unwrap(), 7000);
    assert_eq!(
        mariadb_value(&mut db, "CONCAT(@@autocommit + 0, @@in_transaction)"),
        "01"
    );
    db.execute_as_set("ROLLBACK");
    assert_eq!(db.fetch_one(&Parent::query().count()).unwrap(), 0);
}

/// The way to switch that `Executor`'s documentation gives.
#[test]
fn after_a_reset_a_statement_follows_use() {
    let [mut first, mut second] = [(); 2].map(|()| Db::open_as_usual(Engine::MariaDb));
    first.load([PARENTS[0]]);
    second.create_table::<Parent>().unwrap();
    let [here, there] = [&mut first, &mut second].map(|db| mariadb_value(db, "DATABASE()"));
    let switch = |db: &mut Db, database: &str| {
        let Db::MySql(server) = db else {
            panic!("another engine")
        };
        assert!(block_on(server.conn.reset()).unwrap());
        server.execute(&format!("USE {database}"));
    };
    switch(&mut first, &there);
    first.run(&Parent::insert([PARENTS[1]])).unwrap();
    switch(&mut first, &here);
    assert_eq!(
        [first.rows(parent_ids()), second.rows(parent_ids())],
        [[1], [2]]
    );
}
