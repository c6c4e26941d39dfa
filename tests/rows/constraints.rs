//! Defaults, indexes and references, as `create_table` writes them and `check_table` compares them.

mod checks;
mod creation;
mod differences;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use dsl::prelude::*;
use dsl::{Error, UuidBytes};
use rust_decimal::Decimal;
use uuid::Uuid;

use crate::support::Db;

on_databases!(
    defaults_are_stored_as_bound_values_are,
    a_bare_default_is_known_or_refused,
    references_act_on_delete,
    composite_keys_hold,
    indexes_exist,
);

#[track_caller]
fn differences_of<T: Table>(db: &mut Db) -> Vec<String> {
    match db.check_table::<T>() {
        Ok(()) => Vec::new(),
        Err(Error::TableMismatch { differences, .. }) => differences,
        Err(other) => panic!("{other:?}"),
    }
}

#[derive(SqlType, Debug, Clone, Copy, PartialEq)]
#[dsl(postgres_type = "mood")]
enum Mood {
    Calm,
    #[dsl(rename = "it's \\ odd")]
    Odd,
}

#[derive(SqlType, Debug, Clone, Copy, PartialEq)]
#[dsl(repr = i32)]
enum Level {
    Low = 1,
    High = 5,
}

#[derive(SqlType, Debug, Clone, PartialEq)]
#[dsl(postgres_type = "interval")]
struct Span(String);

const TOKEN: UuidBytes = UuidBytes(Uuid::from_u128(0xff00_275c_0000_4000_8000_0000_0000_00fe));

fn defaults_are_stored_as_bound_values_are(db: &mut Db) {
    #[derive(Table, Debug, Clone, PartialEq)]
    struct Filled {
        id: i32,
        #[dsl(default = true)]
        flag: bool,
        #[dsl(default = -9223372036854775808)]
        least: i64,
        #[dsl(default = 0.12345679)]
        single: f32,
        #[dsl(default = -1.5e-7)]
        double: f64,
        #[dsl(default = 100.50)]
        price: Decimal,
        #[dsl(default = 0.0)]
        zero: Decimal,
        #[dsl(default = "it's \\ \"é😀\" \\n ? :a $1\n\\")]
        long: String,
        #[dsl(default = "\\'", index)]
        short: String,
        #[dsl(default = "")]
        empty: Option<String>,
        #[dsl(default = "a :b ? $1 \"")]
        plain: String,
        #[dsl(default = "2024-03-01")]
        day: NaiveDate,
        #[dsl(default = "04:05:06.5")]
        clock: NaiveTime,
        #[dsl(default = "2024-03-01T04:05:06")]
        local: NaiveDateTime,
        #[dsl(default = "2024-03-01T04:05:06.25+02:00")]
        instant: DateTime<Utc>,
        #[dsl(default = "FF00275C0000400080000000000000FE")]
        uuid: Uuid,
        #[dsl(default = TOKEN)]
        token: UuidBytes,
        #[dsl(default = r#"{ "b": "'\\", "a": [1] }"#)]
        json: serde_json::Value,
        #[dsl(default = Mood::Odd)]
        mood: Mood,
        #[dsl(default = Level::High)]
        level: Level,
        #[dsl(default = [])]
        tags: Vec<String>,
    }
    db.create_table::<Filled>().unwrap();
    if db.speaks_mysql() {
        // The server now reads the defaults again, from their stored SQL.
        db.execute("FLUSH TABLES filled");
    }
    db.execute_as_set("INSERT INTO filled (id) VALUES (1)");
    let bound = Filled {
        id: 1,
        flag: true,
        least: i64::MIN,
        single: 0.123_456_79,
        double: -1.5e-7,
        price: Decimal::new(1005, 1),
        zero: Decimal::ZERO,
        long: "it's \\ \"é😀\" \\n ? :a $1\n\\".into(),
        short: "\\'".into(),
        empty: Some(String::new()),
        plain: "a :b ? $1 \"".into(),
        day: "2024-03-01".parse().unwrap(),
        clock: "04:05:06.5".parse().unwrap(),
        local: "2024-03-01T04:05:06".parse().unwrap(),
        instant: "2024-03-01T02:05:06.25Z".parse().unwrap(),
        uuid: TOKEN.0,
        token: TOKEN,
        json: serde_json::json!({"a": [1], "b": "'\\"}),
        mood: Mood::Odd,
        level: Level::High,
        tags: Vec::new(),
    };
    assert_eq!(db.rows(Filled::query()), std::slice::from_ref(&bound));
    // The engine takes the two rows for one only if each value has the same stored form.
    db.run(&Filled::insert([bound])).unwrap();
    assert_eq!(db.rows(Filled::query().distinct()).len(), 1);
    assert_eq!(differences_of::<Filled>(db), [""; 0]);
}

fn a_bare_default_is_known_or_refused(db: &mut Db) {
    #[derive(Table)]
    struct Stamped {
        id: i32,
        #[dsl(default)]
        at: DateTime<Utc>,
        #[dsl(default)]
        uuid: Uuid,
        #[dsl(generated)]
        token: UuidBytes,
        #[dsl(default, sql_type = "INTEGER DEFAULT (3 + 4)")]
        sum: i32,
    }
    db.create_table::<Stamped>().unwrap();
    db.execute_as_set("INSERT INTO stamped (id) VALUES (1), (2)");
    let rows = db.rows(Stamped::query().order_by(|s| s.id));
    assert!(rows[0].at.timestamp() > 1_700_000_000 && rows[0].sum == 7);
    assert!(rows[0].uuid != rows[1].uuid && rows[0].token != rows[1].token);
    let found = Stamped::query().filter(|s| s.token.eq(rows[1].token));
    assert_eq!(db.rows(found.select(|s| s.id)), [2]);
    db.check_table::<Stamped>().unwrap();

    #[derive(Table)]
    struct Unknown {
        #[dsl(default)]
        score: i32,
    }
    #[derive(Table)]
    struct Twice {
        #[dsl(default = 1, sql_type = "INTEGER DEFAULT 2")]
        score: i32,
    }
    #[derive(Table)]
    struct NoDate {
        #[dsl(default = "2024-02-30")]
        day: NaiveDate,
    }
    for (outcome, part) in [
        (
            db.create_table::<Unknown>(),
            "`score`; write `default = ..`",
        ),
        (db.create_table::<Twice>(), "remove one"),
        (db.create_table::<NoDate>(), "no value of the field `day`"),
    ] {
        let error = outcome.unwrap_err().to_string();
        assert!(error.contains(part), "{error}");
    }
}

fn references_act_on_delete(db: &mut Db) {
    #[derive(Table)]
    struct Team {
        #[dsl(primary_key, sql_type = "VARCHAR(300) CHECK (code <> 'x')")]
        code: String,
    }
    #[derive(Table)]
    struct Player {
        #[dsl(primary_key)]
        name: String,
        #[dsl(references = Team, on_delete = "cascade")]
        team: String,
        #[dsl(references = Self, on_delete = "set_null")]
        mentor: Option<String>,
        #[dsl(references = Team, on_delete = "restrict")]
        owner: Option<String>,
    }
    let long = "l".repeat(300);
    db.load(["a", "b", &long].map(|code| Team { code: code.into() }));
    let player = |name: &str, team: &str, mentor: Option<&str>, owner: Option<&str>| Player {
        name: name.into(),
        team: team.into(),
        mentor: mentor.map(Into::into),
        owner: owner.map(Into::into),
    };
    db.load([
        player("Ann", "a", None, None),
        player("Bo", &long, Some("Ann"), Some("b")),
    ]);
    db.check_table::<Player>().unwrap();

    let orphan = db.run(&Player::insert([player("Cy", "z", None, None)]));
    assert!(matches!(orphan, Err(Error::ForeignKeyViolation { .. })));
    let mut delete = |code: &str| db.run(&Team::delete().filter(|t| t.code.eq(code)));
    assert!(matches!(
        delete("b"),
        Err(Error::ForeignKeyViolation { .. })
    ));
    delete("a").unwrap();
    assert_eq!(
        db.rows(Player::query().select(|p| (p.name, p.mentor))),
        [("Bo".to_owned(), None)]
    );
}

fn composite_keys_hold(db: &mut Db) {
    // PostgreSQL cuts this name, of 64 bytes.
    #[derive(Table)]
    #[dsl(table = "the_lines_of_a_bill_under_a_name_that_is_just_a_little_too_long_")]
    struct Line {
        #[dsl(primary_key)]
        bill: Vec<u8>,
        #[dsl(primary_key)]
        number: i32,
    }
    #[derive(Table)]
    #[dsl(unique(number, text), references(table = Line, by = (bill, number)))]
    struct Remark {
        number: i32,
        bill: Vec<u8>,
        text: String,
    }
    let remark = |bill: u8, number, text: &str| Remark {
        number,
        bill: vec![bill],
        text: text.into(),
    };
    db.load([1, 2].map(|number| Line {
        bill: vec![7],
        number,
    }));
    db.load([remark(7, 1, "a"), remark(7, 2, "a"), remark(7, 1, "b")]);
    db.check_table::<Remark>().unwrap();
    let twice = db.run(&Remark::insert([remark(7, 1, "a")]));
    assert!(matches!(twice, Err(Error::UniqueViolation { .. })));
    let orphan = db.run(&Remark::insert([remark(8, 1, "c")]));
    assert!(matches!(orphan, Err(Error::ForeignKeyViolation { .. })));
}

#[allow(
    clippy::duplicated_attributes,
    reason = "several indexes share a column"
)]
fn indexes_exist(db: &mut Db) {
    #[derive(Table)]
    #[dsl(table = "a_table_whose_name_leaves_little_room_for_any_other_wörd")]
    #[dsl(index(a_b, c), index(a, b_c), index(a), index(a, a_b, b_c, c, tags))]
    struct Wide {
        #[dsl(index)]
        a: String,
        a_b: String,
        b_c: String,
        c: String,
        tags: Vec<i32>,
    }
    db.create_table::<Wide>().unwrap();
    db.check_table::<Wide>().unwrap();
    let names = match db.dialect() {
        Dialect::Sqlite => "SELECT name FROM sqlite_schema WHERE type = 'index'",
        Dialect::Postgres => {
            "SELECT indexname::TEXT AS name FROM pg_indexes WHERE schemaname = CURRENT_SCHEMA()"
        }
        _ => {
            "SELECT DISTINCT index_name AS name FROM information_schema.statistics WHERE table_schema = DATABASE()"
        }
    };
    db.execute(&format!("CREATE VIEW index_name AS {names}"));
    #[derive(Table)]
    struct IndexName {
        name: String,
    }
    let names = db.rows(IndexName::query().select(|i| i.name));
    assert_eq!(names.len(), 4, "{names:?}");
    assert!(
        names
            .iter()
            .all(|name| name.len() <= 63 && name.starts_with("ix_a_table")),
        "{names:?}"
    );
}
