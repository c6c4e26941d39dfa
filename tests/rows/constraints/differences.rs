//! What `check_table` reports of constraints and of the newer types, and what it lets pass.

use chrono::NaiveDate;
use dsl::UuidBytes;
use dsl::prelude::*;
use rust_decimal::Decimal;

use super::{Level, Mood, Span, differences_of};
use crate::support::Db;

on_databases!(
    each_is_reported,
    other_spellings_and_extras_pass,
    new_types_are_named,
    arrays_and_named_types_fit
);
on_servers!(what_the_server_does_not_enforce_is_a_difference);

#[derive(Table)]
struct Author {
    #[dsl(primary_key)]
    id: i32,
}

#[derive(Table)]
#[dsl(unique(a, b), index(b, c))]
struct Post {
    #[dsl(primary_key, index)]
    id: i32,
    #[dsl(references = Author)]
    a: Option<i32>,
    #[dsl(references = Author, on_delete = "no_action")]
    b: Option<i32>,
    #[dsl(references = Author, on_delete = "cascade")]
    c: Option<i32>,
    #[dsl(references = Author)]
    d: Option<i32>,
    #[dsl(default = -1)]
    score: Option<i32>,
    #[dsl(default = "it's")]
    title: Option<String>,
    #[dsl(default = 1.5)]
    price: Option<Decimal>,
    #[dsl(default = false)]
    flag: Option<bool>,
    #[dsl(default = "2024-03-01")]
    day: Option<NaiveDate>,
}

const PARENTS: &str = "CREATE TABLE author (id INTEGER PRIMARY KEY, code INTEGER UNIQUE); CREATE TABLE editor (id INTEGER PRIMARY KEY)";

fn each_is_reported(db: &mut Db) {
    db.execute(PARENTS);
    db.execute(
        "CREATE TABLE post (id INTEGER PRIMARY KEY, a INTEGER, b INTEGER, c INTEGER, d INTEGER, score INTEGER,
           title VARCHAR(9) DEFAULT 'its', price DECIMAL(9, 2) DEFAULT 1.25, flag BOOLEAN DEFAULT TRUE, day DATE DEFAULT '2024-03-02',
           UNIQUE (a, b, c), FOREIGN KEY (b) REFERENCES editor (id), FOREIGN KEY (c) REFERENCES author (id) ON DELETE SET NULL,
           FOREIGN KEY (d) REFERENCES author (code));
         CREATE INDEX reversed ON post (c, b); CREATE INDEX not_unique ON post (a, b)",
    );
    if db.dialect() == Dialect::Postgres {
        // A date that is shown in another style, or a rounded float, is not compared.
        db.execute("SET DateStyle = ISO; SET extra_float_digits = 1");
    }
    let expected = [
        "column `score` has no default, but its field is marked `default`",
        "column `title` has the default 'its'",
        "column `price` has the default 1.25",
        "column `flag` has the default ",
        "column `day` has the default '2024-03-02'",
        "there is no unique key on (`a`, `b`)",
        "there is no index on (`b`, `c`)",
        "there is no reference from (`a`) to `author` (`id`)",
        "the reference from (`b`) is to `editor` (`id`), not to `author` (`id`)",
        "the reference from (`c`) has ON DELETE SET NULL, not CASCADE",
        "the reference from (`d`) is to `author` (`code`), not to `author` (`id`)",
    ];
    let found = differences_of::<Post>(db);
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    for (found, expected) in found.iter().zip(expected) {
        assert!(found.starts_with(expected), "{found}");
    }

    #[derive(Table)]
    #[dsl(table = "made")]
    struct Before {
        #[dsl(default = 1)]
        count: i64,
        #[dsl(default = 0.5)]
        share: f64,
        #[dsl(default = "a\\é")]
        text: String,
        #[dsl(default = "[1]")]
        json: serde_json::Value,
        #[dsl(default = Mood::Calm)]
        mood: Mood,
    }
    #[derive(Table)]
    #[dsl(table = "made")]
    struct After {
        #[dsl(default = 2)]
        count: i64,
        #[dsl(default = 0.500001)]
        share: f64,
        #[dsl(default = "a\\\\é")]
        text: String,
        #[dsl(default = "[2]")]
        json: serde_json::Value,
        #[dsl(default = Mood::Odd)]
        mood: Mood,
    }
    db.create_table::<Before>().unwrap();
    let found = differences_of::<After>(db);
    assert_eq!(found.len(), 5, "{found:#?}");
    assert!(
        found
            .iter()
            .all(|one| one.ends_with("not its field's `default`"))
    );
}

fn other_spellings_and_extras_pass(db: &mut Db) {
    db.execute(PARENTS);
    db.execute(
        "CREATE TABLE post (id INTEGER PRIMARY KEY, a INTEGER DEFAULT 9, b INTEGER, c INTEGER, d INTEGER, score INTEGER DEFAULT (1 - 2),
           title VARCHAR(9) DEFAULT 'it''s', price DECIMAL(9, 2) DEFAULT '1.50', flag BOOLEAN DEFAULT FALSE, day DATE DEFAULT '2024-03-01',
           UNIQUE (b, a), UNIQUE (title), FOREIGN KEY (a) REFERENCES author (id) ON DELETE CASCADE, FOREIGN KEY (a) REFERENCES editor (id),
           FOREIGN KEY (b) REFERENCES author (id), FOREIGN KEY (c) REFERENCES author (id) ON DELETE CASCADE, FOREIGN KEY (d) REFERENCES author (id));
         CREATE INDEX longer ON post (b, c, d)",
    );
    assert_eq!(differences_of::<Post>(db), [""; 0]);

    #[derive(Table)]
    struct Rewritten {
        #[dsl(default = 1.239, sql_type = "DECIMAL(9, 2)")]
        price: Decimal,
        #[dsl(default = "60 min")]
        span: Span,
        #[dsl(default = "a ", sql_type = "CHAR(3)")]
        code: String,
    }
    db.create_table::<Rewritten>().unwrap();
    assert_eq!(differences_of::<Rewritten>(db), [""; 0]);
}

fn new_types_are_named(db: &mut Db) {
    #[derive(Table)]
    struct Odd {
        a: Option<Vec<String>>,
        b: Option<UuidBytes>,
        c: Option<Span>,
    }
    db.execute("CREATE TABLE odd (a INTEGER, b INTEGER, c INTEGER)");
    let found = differences_of::<Odd>(db);
    let names: Vec<_> = found
        .iter()
        .filter_map(|one| one.rsplit('`').nth(1))
        .collect();
    assert_eq!(names, ["Vec<String>", "UuidBytes", "interval"]);
}

fn arrays_and_named_types_fit(db: &mut Db) {
    #[derive(SqlType)]
    #[dsl(postgres_type = "email")]
    struct Email(String);
    #[derive(Table)]
    struct Lists {
        words: Vec<String>,
        moods: Vec<Mood>,
        levels: Vec<Level>,
        spans: Vec<Span>,
        emails: Option<Vec<Email>>,
        email: Email,
    }
    let is_postgres = db.dialect() == Dialect::Postgres;
    if is_postgres {
        db.execute("CREATE DOMAIN email AS TEXT NOT NULL; CREATE DOMAIN numbers AS INTEGER[] NOT NULL DEFAULT '{1}'");
    }
    db.create_table::<Lists>().unwrap();
    assert_eq!(differences_of::<Lists>(db), [""; 0]);
    if is_postgres {
        #[derive(Table)]
        struct Theirs {
            short: Option<Vec<String>>,
            emails: Option<Vec<String>>,
            #[dsl(default = [])]
            numbers: Vec<i32>,
            wide: Option<Vec<i32>>,
            moods: Option<Mood>,
        }
        db.execute("CREATE TABLE theirs (short VARCHAR(9)[], emails email[], numbers numbers, wide BIGINT[], moods mood[])");
        assert_eq!(
            differences_of::<Theirs>(db),
            [
                "column `wide` is `int8[]`, which does not match its field's `Vec<i32>`",
                "column `moods` is `enum mood[]`, which does not match its field's `enum`",
                "column `numbers` has the default '{1}'::integer[], which is not its field's `default`",
            ]
        );
    }
}

#[cfg(feature = "servers")]
fn what_the_server_does_not_enforce_is_a_difference(db: &mut Db) {
    #[derive(Table)]
    struct Code {
        #[dsl(unique)]
        n: i32,
    }
    if db.speaks_mysql() {
        db.execute("CREATE TABLE code (n INT NOT NULL, INDEX (n))");
        return assert_eq!(differences_of::<Code>(db).len(), 1);
    }
    db.execute("CREATE TABLE code (n INT NOT NULL); INSERT INTO code VALUES (1), (1)");
    db.run(&dsl::raw_statement(
        "CREATE UNIQUE INDEX CONCURRENTLY ON code (n)",
        (),
    ))
    .unwrap_err();
    assert_eq!(
        differences_of::<Code>(db),
        ["column `n` is not unique, but its field is marked `unique`"]
    );
    let is_18 = dsl::raw_query::<bool>(
        "SELECT CURRENT_SETTING('server_version_num')::INT >= 180000",
        (),
    );
    if db.fetch_one(&is_18).unwrap() {
        db.execute("DROP TABLE code; CREATE TABLE code (n INT UNIQUE); INSERT INTO code VALUES (NULL); ALTER TABLE code ADD NOT NULL n NOT VALID");
        assert_eq!(
            differences_of::<Code>(db),
            ["column `n` can be NULL, but its field is not an `Option`"]
        );
    }
}
