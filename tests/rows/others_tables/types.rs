//! Column types that only one engine has.

use dsl::prelude::*;

use crate::support::Db;

#[derive(SqlType, Debug, Clone, Copy, PartialEq)]
#[dsl(rename_all = "snake_case")]
enum Status {
    Open,
    PartlyPaid,
}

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
