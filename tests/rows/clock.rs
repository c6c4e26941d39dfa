//! The database's own time, and times that are finer than it keeps.

use std::time::{Duration, SystemTime};

use chrono::{DateTime, NaiveDateTime, SubsecRound, TimeDelta, Utc};
use dsl::cache::Cache;
use dsl::now;
use dsl::prelude::*;

use crate::support::Db;

#[derive(Table, Debug, Clone, PartialEq)]
struct Visit {
    #[dsl(primary_key)]
    id: i32,
    at: DateTime<Utc>,
    local: Option<NaiveDateTime>,
}

fn clock() -> DateTime<Utc> {
    SystemTime::now().into()
}

on_all_engines!(
    now_is_utc_and_the_same_throughout,
    other_crates_have_the_same_methods
);
on_databases!(
    now_is_stored,
    now_moves_inside_a_transaction,
    now_is_never_cached,
    a_fine_time_finds_its_own_row
);

fn now_is_utc_and_the_same_throughout(db: &mut Db) {
    let before = clock().trunc_subsecs(6);
    db.load((0..2000).map(|id| Visit {
        id,
        at: before - TimeDelta::days(i64::from(id)),
        local: None,
    }));
    let times = db.rows(Visit::query().select(|v| {
        (
            now::<DateTime<Utc>>(),
            when(v.id.lt(1999), v.local.coalesce(now())).otherwise(now()),
        )
    }));
    let (first, _) = times[0];
    assert!((before..=clock()).contains(&first));
    assert_eq!(times, vec![(first, first.naive_utc()); 2000]);
    assert_eq!(
        db.fetch_one(
            &Visit::query()
                .filter(|v| v.at.gt(now().add_days(-30).add_seconds(60)))
                .count()
        )
        .unwrap(),
        30
    );
}

fn now_is_stored(db: &mut Db) {
    db.create_table::<Visit>().unwrap();
    let before = clock().trunc_subsecs(6);
    let visit = db
        .fetch_one(
            &Visit::insert_with(|v| (v.id.to(1), v.at.to(now()), v.local.to(now())))
                .returning(|v| v),
        )
        .unwrap();
    assert!((before..=clock()).contains(&visit.at));
    assert_eq!(visit.local, Some(visit.at.naive_utc()));
    assert_eq!(
        db.rows(Visit::query().filter(|v| v.at.eq(visit.at))),
        [visit]
    );
}

fn now_moves_inside_a_transaction(db: &mut Db) {
    let time = prepare(|| select(now::<jiff::Timestamp>()));
    db.execute("BEGIN");
    let first = db.fetch_one(&time.bind()).unwrap();
    std::thread::sleep(Duration::from_millis(5));
    assert!(db.fetch_one(&time.bind()).unwrap() > first);
    db.execute("COMMIT");
}

fn now_is_never_cached(db: &mut Db) {
    let (cache, time) = (
        Cache::new(1 << 20),
        select(select(now::<NaiveDateTime>()).scalar()),
    );
    let first = db.fetch_cached(&cache, &time).unwrap();
    std::thread::sleep(Duration::from_millis(5));
    assert!(db.fetch_cached(&cache, &time).unwrap() > first);
}

fn a_fine_time_finds_its_own_row(db: &mut Db) {
    let at: DateTime<Utc> = "2024-12-31T23:59:59.999999999Z".parse().unwrap();
    db.load([Visit {
        id: 1,
        at,
        local: None,
    }]);
    let stored = if db.dialect() == Dialect::Sqlite {
        at
    } else {
        at.trunc_subsecs(6)
    };
    assert_eq!(
        db.rows(
            Visit::query()
                .filter(|v| v.at.eq(at).and(v.at.is_in([at, clock()])))
                .select(|v| v.at)
        ),
        [stored]
    );
    assert_eq!(
        db.fetch_one(&Visit::query().filter(|v| v.at.ne(at)).count())
            .unwrap(),
        0
    );
}

fn other_crates_have_the_same_methods(db: &mut Db) {
    let at: jiff::Timestamp = "2024-01-31T23:30:00Z".parse().unwrap();
    let day = jiff::civil::date;
    assert_eq!(
        db.value((
            lit(at).date(),
            lit(at).add_months(1).day(),
            lit(at).hour(),
            lit(day(2024, 2, 9)).start_of_month()
        )),
        (day(2024, 1, 31), 29, 23, day(2024, 2, 1))
    );
    let at = time::OffsetDateTime::UNIX_EPOCH;
    assert_eq!(
        db.value((lit(at).add_days(1).date(), lit(at).add_seconds(90).minute())),
        (at.date().next_day().unwrap(), 1)
    );
}
