//! The values that a write makes by itself: `updated` and `generated` times, and random UUIDs.

use chrono::{DateTime, NaiveDateTime, SubsecRound, Utc};
use dsl::prelude::*;

use crate::support::Db;

fn clock() -> DateTime<Utc> {
    std::time::SystemTime::now().into()
}

on_databases!(
    each_write_sets_an_updated_field,
    a_generated_time_is_exact,
    generated_uuids_are_random
);

#[derive(Table, Debug, Clone)]
struct Page {
    #[dsl(primary_key)]
    id: i32,
    views: i32,
    #[dsl(updated)]
    changed: DateTime<Utc>,
}

fn each_write_sets_an_updated_field(db: &mut Db) {
    const LONG_AGO: DateTime<Utc> = DateTime::UNIX_EPOCH;
    let page = |id| Page {
        id,
        views: 0,
        changed: LONG_AGO,
    };
    /// The rows that a write has stamped.
    fn stamped(db: &mut Db, write: &impl dsl::Run) -> Vec<i32> {
        db.run(&Page::update().set(|p| p.changed.to(LONG_AGO)).all_rows())
            .unwrap();
        let before = clock().trunc_subsecs(6);
        db.run(write).unwrap();
        db.sorted(
            Page::query()
                .filter(|p| p.changed.between(before, clock()))
                .select(|p| p.id),
        )
    }
    db.create_table::<Page>().unwrap();
    db.check_table::<Page>().unwrap();
    assert_eq!(stamped(db, &Page::insert([page(1), page(2)])), [1, 2]);
    assert_eq!(
        stamped(db, &Page::insert([NewPage { id: 3, views: 0 }])),
        [3]
    );
    assert_eq!(
        stamped(db, &Page::insert_with(|p| (p.id.to(4), p.views.to(0)))),
        [4]
    );
    assert_eq!(
        stamped(
            db,
            &Page::insert_from(Page::query().by_key(1).select(|p| (p.id + 4, p.views)))
        ),
        [5]
    );
    assert_eq!(
        stamped(db, &Page::update().set_from(&page(1)).by_key(1)),
        [1]
    );
    assert_eq!(
        stamped(db, &Page::update().set(|p| p.views.to(1)).by_key(2)),
        [2]
    );
    assert_eq!(
        stamped(
            db,
            &Page::insert([page(3)])
                .on_conflict(|p| p.id)
                .do_update_all()
        ),
        [3]
    );
    assert!(
        stamped(
            db,
            &Page::insert([page(3)]).on_conflict(|p| p.id).do_nothing()
        )
        .is_empty()
    );
    assert!(
        stamped(
            db,
            &Page::update()
                .set(|p| (p.views.to(2), p.changed.to(LONG_AGO)))
                .by_key(2)
        )
        .is_empty()
    );
    assert_eq!(
        db.fetch_one(&Page::query().by_key(2)).unwrap().changed,
        LONG_AGO
    );
    assert_eq!(stamped(db, &Page::insert((10..9010).map(page))).len(), 9000);
}

fn a_generated_time_is_exact(db: &mut Db) {
    #[derive(Table)]
    struct Visit {
        #[dsl(primary_key, generated)]
        id: i64,
        #[dsl(generated)]
        at: NaiveDateTime,
    }
    db.create_table::<Visit>().unwrap();
    let before = clock().trunc_subsecs(6).naive_utc();
    db.run(&Visit::insert([NewVisit {}, NewVisit {}])).unwrap();
    let since = Visit::query().filter(|v| v.at.between(before, clock().naive_utc()));
    assert_eq!(db.fetch_one(&since.count()).unwrap(), 2);
}

fn generated_uuids_are_random(db: &mut Db) {
    #[derive(Table)]
    struct Token {
        id: i32,
        #[dsl(generated)]
        text: uuid::Uuid,
        #[dsl(generated)]
        bytes: dsl::UuidBytes,
    }
    db.create_table::<Token>().unwrap();
    db.run(&Token::insert((0..50).map(|id| NewToken { id })))
        .unwrap();
    let tokens = db.rows(Token::query());
    let made: std::collections::BTreeSet<uuid::Uuid> = tokens
        .iter()
        .flat_map(|token| [token.text, token.bytes.into()])
        .collect();
    assert_eq!(made.len(), 100);
    assert!(
        made.iter()
            .all(|one| (one.get_version_num(), one.get_variant()) == (4, uuid::Variant::RFC4122))
    );
}

#[test]
fn a_column_named_like_a_counter_still_gets_its_default() {
    #[derive(Table)]
    struct Part {
        id: i32,
        #[dsl(generated, sql_type = "UUID CHECK (serial_key IS NOT NULL)")]
        serial_key: uuid::Uuid,
    }
    let mut db = Db::open(crate::support::Engine::Sqlite);
    db.create_table::<Part>().unwrap();
    assert!(
        !db.fetch_one(&Part::insert([NewPart { id: 1 }]).returning(|p| p.serial_key))
            .unwrap()
            .is_nil()
    );
}

/// The tests' sessions are in New York's zone.
#[cfg(feature = "servers")]
#[test]
fn a_timestamp_is_stored_in_utc_in_either_kind_of_column() {
    #[derive(Table)]
    struct Moment {
        plain: DateTime<Utc>,
        zoned: NaiveDateTime,
    }
    let mut db = Db::open(crate::support::Engine::Postgres);
    db.execute("CREATE TABLE moment (plain TIMESTAMP NOT NULL, zoned TIMESTAMPTZ NOT NULL)");
    let at: DateTime<Utc> = "2024-07-01T05:30:00Z".parse().unwrap();
    for rows in [1, 20_000] {
        db.run(&Moment::insert((0..rows).map(|_| Moment {
            plain: at,
            zoned: at.naive_utc(),
        })))
        .unwrap();
    }
    let right = "SELECT COUNT(*) FROM moment WHERE plain = '2024-07-01 05:30' AND zoned = '2024-07-01 05:30Z'";
    assert_eq!(db.rows(dsl::raw_query::<i64>(right, ())), [20_001]);
    let found = Moment::query().filter(|m| {
        m.plain
            .eq(at)
            .and(m.zoned.eq(at.naive_utc()))
            .and(m.plain.is_in([at]))
            .and(m.zoned.is_in([at.naive_utc()]))
    });
    assert_eq!(db.fetch_one(&found.count()).unwrap(), 20_001);
}

#[cfg(feature = "servers")]
#[test]
fn a_timestamp_is_not_shifted_after_its_column_has_changed_kind() {
    use crate::support::block_on;

    #[derive(Table)]
    struct Moment {
        at: DateTime<Utc>,
    }
    let mut db = Db::open(crate::support::Engine::Postgres);
    db.execute("CREATE TABLE moment (at TIMESTAMP NOT NULL)");
    let options = dsl::Database::options().max_connections(1);
    let pool = db.pool(options.on_connect("SET TimeZone = 'Asia/Tokyo'"));
    let at = "2024-07-01T05:30:00Z".parse().unwrap();
    block_on(pool.run(&Moment::insert([Moment { at }]))).unwrap();
    db.execute("ALTER TABLE moment ALTER at TYPE TIMESTAMPTZ USING at AT TIME ZONE 'UTC'");
    block_on(pool.run(&Moment::insert([Moment { at }]))).unwrap();
    assert_eq!(db.rows(Moment::query().select(|m| m.at)), [at, at]);
}
