//! How SQLite stores times and UUIDs: in our form, and in those of other programs.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use dsl::prelude::*;
use dsl::{ErrorKind, UuidBytes, raw_query};
use rust_decimal::Decimal;
use uuid::Uuid;

use crate::support::{Db, Engine};

on_databases!(every_engine_gives_the_same_rows);

/// So many seconds into March 2024.
fn at(seconds: i64) -> DateTime<Utc> {
    DateTime::from_timestamp(1_709_251_200 + seconds, 0).unwrap()
}

fn stored(db: &mut Db, column: &'static str) -> Vec<String> {
    db.rows(raw_query(
        format!("SELECT QUOTE({column}) FROM event ORDER BY id").leak(),
        (),
    ))
}

/// `$sql` is what the other program stores for the row `id`, which is `id` hours into March 2024.
macro_rules! timestamps {
    ($($test:ident: $form:literal, $sql:literal, $written:literal;)+) => {$(
        #[test]
        fn $test() {
            #[derive(Table, Debug, PartialEq)]
            struct Event {
                #[dsl(primary_key)]
                id: i64,
                #[dsl(sqlite = $form, unique)]
                at: DateTime<Utc>,
            }
            let mut db = Db::open(Engine::Sqlite);
            db.execute(concat!(
                "CREATE TABLE event (id INTEGER PRIMARY KEY, at DATETIME NOT NULL UNIQUE);
                 INSERT INTO event SELECT id, ", $sql, " FROM (SELECT value AS id, 1709251200 + value * 3600 AS s FROM json_each('[1, 2, 3]'))"
            ));
            db.check_table::<Event>().unwrap();
            let ids = |condition: &dyn Fn(EventColumns) -> Predicate| Event::query().filter(condition).order_by(|e| e.at).select(|e| e.id);
            let (two, just_after) = (at(7200), at(7200) + TimeDelta::microseconds(1));
            assert_eq!(db.fetch_one(&Event::query().by_key(2)).unwrap(), Event { id: 2, at: two });
            assert_eq!(db.rows(raw_query::<Event>("SELECT * FROM event WHERE id = 2", ())), [Event { id: 2, at: two }]);
            assert_eq!(db.rows(ids(&|e| e.at.eq(two).nullable())), [2]);
            assert_eq!(db.rows(ids(&|e| e.at.lt(two).nullable())), [1]);
            assert_eq!(db.rows(ids(&|e| e.at.lt(just_after).nullable())), [1, 2]);
            assert_eq!(db.rows(ids(&|e| e.at.ge(two).nullable())), [2, 3]);
            assert_eq!(db.rows(ids(&|e| e.at.between(at(0), two).nullable())), [1, 2]);
            assert_eq!(db.rows(ids(&|e| e.at.is_in([two]).nullable())), [2]);
            assert_eq!(db.rows(ids(&|e| e.at.add_seconds(3600).eq(two).nullable())), [1]);
            assert_eq!(db.value(Event::query().select(|e| e.at.max()).scalar()), Some(at(10_800)));
            let plan = db.explain(&ids(&|e| e.at.lt(two).nullable())).unwrap();
            assert!(plan.contains("SEARCH") || $form == "mixed", "{plan}");
            assert_eq!(plan.contains("TEMP B-TREE"), ["rfc3339_z", "mixed"].contains(&$form), "{plan}");
            let newest = Event::query().order_by(|e| e.at.desc());
            assert_eq!(crate::nested::pages::all_pages(&mut db, &newest, 1), db.rows(newest));

            assert_eq!(db.run(&Event::delete().filter(|e| e.at.lt(DateTime::UNIX_EPOCH + TimeDelta::days(11_000)))).unwrap(), 0);
            assert_eq!(db.run(&Event::delete().filter(|e| e.at.gt(two))).unwrap(), 1);
            // To a unique index, two forms of one time differ.
            let row = Event::insert([Event { id: if $form == "mixed" { 1 } else { 9 }, at: at(3600) }]);
            let conflict = if $form == "mixed" { row.on_conflict(|e| e.id) } else { row.on_conflict(|e| e.at) };
            let upsert = conflict.do_update(|old, new| old.at.to(new.at.add_seconds(39_600)));
            assert_eq!(db.fetch_one(&upsert.returning(|e| e)).unwrap(), Event { id: 1, at: at(43_200) });
            assert_eq!(stored(&mut db, "at")[0], $written);
        }
    )+};
}

timestamps! {
    unix_seconds: "unix_seconds", "s", "1709294400";
    unix_millis: "unix_millis", "s * 1000", "1709294400000";
    julian_days: "julian_day", "JULIANDAY(s, 'unixepoch')", "2460371";
    text_of_sqlx: "rfc3339", "STRFTIME('%FT%T+00:00', s, 'unixepoch')", "'2024-03-01T12:00:00+00:00'";
    text_of_javascript: "rfc3339_z", "STRFTIME('%FT%T.000Z', s, 'unixepoch')", "'2024-03-01T12:00:00.000Z'";
    text_with_no_zone: "iso8601", "STRFTIME('%FT%T', s, 'unixepoch')", "'2024-03-01T12:00:00'";
    text_of_diesel: "with_offset", "STRFTIME('%F %T+00:00', s, 'unixepoch')", "'2024-03-01 12:00:00+00:00'";
    text_with_any_offset: "mixed", "STRFTIME('%FT%T', s - id * 7200, 'unixepoch') || FORMAT('-%02d:00', id * 2)", "'2024-03-01 12:00:00'";
}

#[test]
fn an_undeclared_form_is_an_error_that_names_the_attribute() {
    #[derive(Table, Debug)]
    struct Event {
        id: i64,
        at: DateTime<Utc>,
        token: Uuid,
    }
    let mut db = Db::open(Engine::Sqlite);
    db.execute("CREATE TABLE event (id INTEGER, at DATETIME, token UUID); INSERT INTO event VALUES (1, 1709251200, ZEROBLOB(16))");
    let old = |e: EventColumns| e.at.lt(at(-800_000_000));
    let errors = [
        (
            db.fetch_all(&Event::query().select(|e| e.at)).unwrap_err(),
            "unix_seconds",
        ),
        (
            db.run(&Event::delete().filter(old)).unwrap_err(),
            "unix_seconds",
        ),
        (
            db.run(
                &Event::delete()
                    .filter(|e| e.id.is_in(Event::query().filter(old).select(|e| e.id))),
            )
            .unwrap_err(),
            "unix_seconds",
        ),
        (
            db.fetch_all(&Event::query().select(|e| e.token))
                .unwrap_err(),
            "bytes",
        ),
        (
            db.run(
                &Event::update()
                    .set(|e| e.id.to(2))
                    .filter(|e| e.token.ne(Uuid::nil())),
            )
            .unwrap_err(),
            "bytes",
        ),
    ];
    for (error, form) in errors {
        assert_eq!(error.kind(), ErrorKind::Decode, "{error}");
        assert!(
            error
                .to_string()
                .contains(&format!("#[dsl(sqlite = \"{form}\")]")),
            "{error}"
        );
    }
    assert_eq!(db.rows(Event::query().select(|e| e.id)), [1]);
}

#[derive(Table, Debug, Clone, PartialEq)]
struct Event {
    #[dsl(primary_key, sqlite = "bytes")]
    id: Uuid,
    #[dsl(sqlite = "uppercase")]
    upper: Uuid,
    #[dsl(sqlite = "hex")]
    hex: Option<Uuid>,
    #[dsl(sqlite = "text")]
    text: UuidBytes,
    #[dsl(sqlite = "unix_seconds", default = "2024-03-01")]
    day: NaiveDate,
    #[dsl(sqlite = "unix_millis", generated)]
    made: DateTime<Utc>,
}

fn every_engine_gives_the_same_rows(db: &mut Db) {
    let id = Uuid::from_u128(0xAB);
    db.create_table::<Event>().unwrap();
    db.check_table::<Event>().unwrap();
    let day = at(0).date_naive();
    db.run(&Event::insert([NewEvent {
        id,
        upper: id,
        hex: Some(id),
        text: id.into(),
        day,
    }]))
    .unwrap();
    let itself = Event::query()
        .by_key(id)
        .join(Event::query().filter(|e| e.day.eq(day)), |(a, b)| {
            a.upper.eq(b.id).and(a.hex.eq(b.id))
        });
    let (found, _) = db.fetch_one(&itself).unwrap();
    assert!((found.upper, found.text, found.day) == (id, id.into(), day) && found.made > at(0));
    let copy = Event::query().select(|e| (lit(Uuid::max()), e.upper, e.hex, e.text, e.day, e.made));
    db.run(&Event::insert_from(copy)).unwrap();
    assert_eq!(
        db.value(Event::query().order_by(|e| e.id).collect()),
        [
            found.clone(),
            Event {
                id: Uuid::max(),
                ..found
            }
        ]
    );
    if db.dialect() == Dialect::Sqlite {
        let forms = ["id", "upper", "hex", "day"].map(|column| stored(db, column).remove(0));
        let expected = [
            "X'000000000000000000000000000000AB'",
            "'00000000-0000-0000-0000-0000000000AB'",
            "'000000000000000000000000000000ab'",
            "1709251200",
        ];
        assert_eq!(forms, expected);
        assert!(!db.explain(&itself).unwrap().contains("SCAN"));
    }
}

#[test]
fn sqlite_stores_the_documented_forms() {
    #[derive(SqlType)]
    enum State {
        InProgress,
    }
    #[derive(Table)]
    struct HTTPLog2Entry {
        day: NaiveDate,
        time: NaiveTime,
        at: NaiveDateTime,
        instant: DateTime<Utc>,
        id: uuid::Uuid,
        whole: Decimal,
        price: Decimal,
        done: bool,
        state: State,
        document: serde_json::Value,
    }
    let conn = dsl::rusqlite::Connection::open_in_memory().unwrap();
    conn.create_table::<HTTPLog2Entry>().unwrap();
    let at: NaiveDateTime = "2024-03-01T04:05:06.5".parse().unwrap();
    let row = HTTPLog2Entry {
        day: at.date(),
        time: "04:05:06.000007".parse().unwrap(),
        at,
        instant: "2024-03-01T04:05:06Z".parse().unwrap(),
        id: uuid::Uuid::from_u128(0xAB),
        whole: Decimal::new(300, 2),
        price: Decimal::new(250, 2),
        done: true,
        state: State::InProgress,
        document: serde_json::json!({"b": 1, "a": [2.0]}),
    };
    conn.run(&HTTPLog2Entry::insert([row])).unwrap();
    let sql = "SELECT CONCAT_WS(' ', QUOTE(day), QUOTE(time), QUOTE(at), QUOTE(instant), QUOTE(id), QUOTE(whole), QUOTE(price), QUOTE(done), QUOTE(state), QUOTE(document),
        UNIXEPOCH(instant), DATE(at), TIME(time), document ->> 'b') FROM http_log2_entry";
    assert_eq!(
        conn.query_row(sql, [], |row| row.get::<_, String>(0))
            .unwrap(),
        r#"'2024-03-01' '04:05:06.000007' '2024-03-01 04:05:06.500' '2024-03-01 04:05:06' '00000000-0000-0000-0000-0000000000ab' 3 2.5 1 'InProgress' '{"a":[2.0],"b":1}' 1709265906 2024-03-01 04:05:06 1"#
    );
}

#[test]
fn sqlite_reads_its_own_date_forms() {
    #[derive(Table)]
    struct Log {
        #[dsl(sqlite = "mixed")]
        at: DateTime<Utc>,
    }
    let conn = dsl::rusqlite::Connection::open_in_memory().unwrap();
    let forms = [
        "DATETIME(?1)",
        "DATETIME(?1, 'subsec')",
        "STRFTIME('%FT%TZ', ?1)",
        "'2024-03-01 06:05+02:00'",
        "UNIXEPOCH(?1)",
        "JULIANDAY(?1)",
    ];
    conn.execute("CREATE TABLE log (at)", []).unwrap();
    conn.execute(
        &format!("INSERT INTO log VALUES ({})", forms.join("), (")),
        ["2024-03-01 04:05:00"],
    )
    .unwrap();
    let expected: DateTime<Utc> = "2024-03-01T04:05:00Z".parse().unwrap();
    assert_eq!(
        conn.fetch_all(&Log::query().filter(|l| l.at.eq(expected)).select(|l| l.at))
            .unwrap(),
        [expected; 6]
    );
}
