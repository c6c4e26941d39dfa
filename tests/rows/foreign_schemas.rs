//! Tables that others made, `check_table`, and the stored forms that never change.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use dsl::Error;
use dsl::prelude::*;
use rust_decimal::Decimal;

use crate::support::Db;

on_databases!(check_table_lists_every_difference, views);

fn check_table_lists_every_difference(db: &mut Db) {
    #[derive(Table)]
    struct Item {
        #[dsl(primary_key)]
        id: i64,
        #[dsl(unique)]
        code: String,
        price: i32,
        note: Option<String>,
        #[dsl(generated)]
        made: i64,
        gone: i32,
    }
    let differences = |db: &mut Db| match db.check_table::<Item>() {
        Err(Error::TableMismatch { differences, .. }) => differences,
        other => panic!("{other:?}"),
    };
    assert_eq!(differences(db), ["the table does not exist"]);
    db.execute("CREATE TABLE item (id BIGINT NOT NULL, code VARCHAR(9) PRIMARY KEY, price TEXT, note TEXT NOT NULL, made BIGINT NOT NULL, needed INT NOT NULL, spare INT)");
    let expected = [
        "column `id` is not in the primary key, but its field is marked `primary_key`",
        "column `code` is in the primary key, but its field is not marked `primary_key`",
        "column `price` is `text`, which does not match its field's `i32`",
        "column `price` can be NULL, but its field is not an `Option`",
        "column `note` is NOT NULL, but its field is an `Option`",
        "column `made` has no default, but its field is marked `generated`",
        "column `gone` does not exist",
        "column `needed` has no field, and is NOT NULL with no default, so inserts would fail",
    ];
    assert_eq!(differences(db), expected);
}

fn views(db: &mut Db) {
    #[derive(Table, Debug, PartialEq)]
    struct Known {
        #[dsl(primary_key)]
        id: i64,
    }
    crate::fixtures::family(db);
    db.execute("CREATE VIEW known AS SELECT id, x FROM parent WHERE x > 10");
    db.check_table::<Known>().unwrap();
    assert_eq!(db.rows(Known::query()), [Known { id: 2 }]);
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

#[cfg(feature = "servers")]
#[derive(SqlType, Debug, Clone, Copy, PartialEq)]
#[dsl(rename_all = "snake_case")]
enum Status {
    Open,
    PartlyPaid,
}

#[cfg(feature = "servers")]
#[test]
fn postgres_enum_of_a_named_schema() {
    #[derive(SqlType, Debug, Clone, Copy, PartialEq)]
    #[dsl(postgres_type = "pg_temp.Size")]
    enum Size {
        Small,
        Large,
    }
    let mut db = Db::open(crate::support::Engine::Postgres);
    db.execute(r#"CREATE TYPE pg_temp."Size" AS ENUM ('Small', 'Large')"#);
    // As text, they would compare the other way.
    assert!(db.value(lit(Size::Small).lt(Size::Large)));
}

#[cfg(feature = "servers")]
#[test]
fn postgres_types() {
    #[derive(Table, Debug, Clone, PartialEq)]
    #[dsl(table = "Order", rename_all = "camelCase")]
    struct Order {
        order_id: i32,
        short_name: String,
        code: String,
        email: String,
        status: Status,
        plain: serde_json::Value,
        binary: serde_json::Value,
    }
    #[derive(Table)]
    #[dsl(schema = "pg_catalog")]
    struct PgNamespace {
        nspname: String,
    }
    let mut db = Db::open(crate::support::Engine::Postgres);
    db.execute(
        r#"CREATE TYPE status AS ENUM ('open', 'partly_paid'); CREATE DOMAIN positive AS INT NOT NULL CHECK (VALUE > 0); CREATE DOMAIN email AS VARCHAR(40);
        CREATE TABLE "Order" ("orderId" positive, "shortName" VARCHAR(3) NOT NULL, code CHAR(4) NOT NULL, email email NOT NULL, status status NOT NULL,
          plain JSON NOT NULL, "binary" JSONB NOT NULL)"#,
    );
    db.check_table::<Order>().unwrap();
    let document = serde_json::json!({"a": [1]});
    let order = |order_id| Order {
        order_id,
        short_name: "abc".into(),
        code: "ab".into(),
        email: "a@b".into(),
        status: Status::PartlyPaid,
        plain: document.clone(),
        binary: document.clone(),
    };
    db.run(&Order::insert([order(1)])).unwrap();
    db.run(&Order::insert((2..=20_000).map(order))).unwrap();
    // A large first result with a type that the driver does not know must not stall it.
    assert_eq!(
        db.rows(Order::query().order_by(|o| o.order_id)),
        (1..=20_000).map(order).collect::<Vec<_>>()
    );
    let found = Order::query().filter(|o| {
        all([
            o.order_id.is_in([1]),
            o.code.eq("ab"),
            o.email.like("a%"),
            o.status.eq(Status::PartlyPaid),
            o.status.is_in([Status::PartlyPaid]),
            o.status.contains("paid"),
            o.plain.eq(&document),
        ])
    });
    assert_eq!(db.rows(found.distinct()), [order(1)]);
    assert_eq!(
        db.fetch_one(
            &Order::update()
                .set(|o| (o.status.to(Status::Open), o.plain.to(o.binary)))
                .filter(|o| o.order_id.eq(1))
                .returning(|o| o.status)
        )
        .unwrap(),
        Status::Open
    );
    assert!(
        db.run(&Order::insert((1..999).map(|id| Order {
            short_name: "abcd".into(),
            ..order(id)
        })))
        .unwrap_err()
        .to_string()
        .contains("too long")
    );
    assert_eq!(
        db.fetch_one(
            &PgNamespace::query()
                .filter(|n| n.nspname.eq("pg_catalog"))
                .count()
        )
        .unwrap(),
        1
    );
}

on_mariadb_and_mysql!(types);

#[cfg(feature = "servers")]
fn types(engine: crate::support::Engine) {
    #[derive(Table, Debug, PartialEq)]
    struct Legacy {
        flag: bool,
        signed: i8,
        wide: u16,
        huge: u64,
        status: Status,
        name: String,
    }
    #[derive(Table, Debug)]
    #[dsl(table = "legacy")]
    struct Narrow {
        wide: i16,
    }
    let mut db = Db::open(engine);
    db.execute(
        "CREATE TABLE legacy (flag TINYINT(1) NOT NULL, signed TINYINT NOT NULL, wide SMALLINT UNSIGNED NOT NULL, huge BIGINT UNSIGNED NOT NULL,
          status ENUM('open', 'partly_paid') NOT NULL, name VARCHAR(3) NOT NULL) COLLATE utf8mb4_unicode_ci;
        INSERT INTO legacy VALUES (2, -1, 40000, 18446744073709551615, 'partly_paid', 'a'), (0, 0, 0, 0, 'open', 'A'); SET sql_mode = ''",
    );
    db.check_table::<Legacy>().unwrap();
    let row = Legacy {
        flag: true,
        signed: -1,
        wide: 40_000,
        huge: u64::MAX,
        status: Status::PartlyPaid,
        name: "a".into(),
    };
    assert_eq!(
        db.rows(Legacy::query().filter(|l| {
            l.flag
                .and(l.status.eq(Status::PartlyPaid))
                .and(l.huge.eq(u64::MAX))
        })),
        [row]
    );
    assert_eq!(
        db.fetch_one(&Legacy::query().filter(|l| l.flag.eq(true)).count())
            .unwrap(),
        1
    );
    assert!(db.error(Narrow::query()).contains("out of range"));
    // Even where the server is lenient, a value is not cut.
    assert!(
        db.run(&Legacy::update().set(|l| l.name.to("abcd")).all_rows())
            .unwrap_err()
            .to_string()
            .contains("too long")
    );

    // The collation makes `a` and `A` equal, for a list as for `eq`; a rewrite must still keep them apart.
    let listed = prepare(|names: Param<Vec<String>>| {
        Legacy::query().filter(|l| l.name.is_in(names)).count()
    });
    assert_eq!(db.fetch_one(&listed.bind(vec!["a".to_owned()])).unwrap(), 2);
    let echoed = Legacy::query()
        .join_lateral(|l| select(l.name.concat("!")))
        .select(|(l, echo)| (l.name, echo));
    assert_eq!(
        db.sorted(echoed),
        [("A".into(), "A!".into()), ("a".into(), "a!".into())]
    );
}

on_mariadb_and_mysql!(bits);

#[cfg(feature = "servers")]
fn bits(engine: crate::support::Engine) {
    #[derive(Table)]
    struct Flag {
        id: i32,
        set: bool,
        unknown: Option<bool>,
    }
    let mut db = Db::open(engine);
    db.execute("CREATE TABLE flag (id INT NOT NULL, `set` BIT(1) NOT NULL, unknown BIT(1)); INSERT INTO flag VALUES (1, 0, NULL), (2, 1, NULL)");
    db.check_table::<Flag>().unwrap();
    let flags = Flag::query().order_by(|f| f.id);
    assert_eq!(
        db.rows(
            flags
                .clone()
                .select(|f| (f.set, f.unknown.coalesce(f.set), f.set.eq(true)))
        ),
        [(false, false, false), (true, true, true)]
    );
    assert_eq!(
        db.rows(flags.select(|f| (f.set.min(), f.set.max()))),
        [(Some(false), Some(true))]
    );
}
