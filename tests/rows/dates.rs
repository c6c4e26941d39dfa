//! Date functions.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use dsl::prelude::*;

use crate::support::Db;

on_all_engines!(
    parts,
    arithmetic,
    differences,
    comparisons_with_nanoseconds,
    the_latest_of_no_rows_is_unknown
);
on_databases!(a_write_does_not_take_an_unknown_day_for_another);

#[derive(Table)]
struct Event {
    day: NaiveDate,
    at: NaiveDateTime,
    instant: DateTime<Utc>,
    time: NaiveTime,
}

fn day(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

fn at(text: &str) -> NaiveDateTime {
    text.replace(' ', "T").parse().unwrap()
}

/// Still the day before in the test server's zone, and so close to a whole second that rounding would show.
const AT: &str = "2024-01-31 02:45:59.999999";

fn event(db: &mut Db) -> SelectBuilder<Event> {
    db.load([Event {
        day: day("2024-01-31"),
        at: at(AT),
        instant: at(AT).and_utc(),
        time: at(AT).time(),
    }]);
    Event::query()
}

fn parts(db: &mut Db) {
    let event = event(db);
    assert_eq!(
        db.rows(event.clone().select(|e| (
            e.day.year(),
            e.at.month(),
            e.instant.day(),
            e.instant.hour(),
            e.at.minute(),
            e.time.hour()
        ))),
        [(2024, 1, 31, 2, 45, 2)]
    );
    let dates = event.clone().select(|e| {
        (
            e.at.date(),
            e.instant.date(),
            e.day.start_of_month(),
            e.instant.start_of_month(),
        )
    });
    assert_eq!(
        db.rows(dates),
        [(
            day("2024-01-31"),
            day("2024-01-31"),
            day("2024-01-01"),
            day("2024-01-01")
        )]
    );
    let midnight = at("2024-01-31 00:00:00");
    let casts = event.clone().select(|e| {
        (
            e.day.cast::<DateTime<Utc>>(),
            e.instant.cast::<NaiveDateTime>(),
            e.day.cast::<NaiveDateTime>().eq(midnight),
            e.day.cast::<String>(),
        )
    });
    assert_eq!(
        db.rows(casts),
        [(midnight.and_utc(), at(AT), true, "2024-01-31".into())]
    );
    assert_eq!(
        db.rows(
            event
                .filter(|e| e
                    .at
                    .year()
                    .eq(2024)
                    .and(e.instant.is_in([at(AT).and_utc()])))
                .select(|e| e.day.max())
        ),
        [Some(day("2024-01-31"))]
    );
}

fn arithmetic(db: &mut Db) {
    let event = event(db);
    let days = event.clone().select(|e| {
        (
            e.day.add_days(1),
            e.day.add_days(-31_i64),
            e.day.add_months(1),
            e.day.add_months(-2),
            e.day.add_months(13),
        )
    });
    assert_eq!(
        <[_; 5]>::from(db.rows(days)[0]),
        [
            "2024-02-01",
            "2023-12-31",
            "2024-02-29",
            "2023-11-30",
            "2025-02-28"
        ]
        .map(day)
    );
    let times = event
        .clone()
        .select(|e| (e.at.add_seconds(1), e.at.add_days(1), e.at.add_months(1)));
    assert_eq!(
        <[_; 3]>::from(db.rows(times)[0]),
        [
            "2024-01-31 02:46:00.999999",
            "2024-02-01 02:45:59.999999",
            "2024-02-29 02:45:59.999999"
        ]
        .map(at)
    );
    // The test server's zone changes its clocks in between.
    let summer = at("2024-04-30 02:45:59.999999").and_utc();
    assert_eq!(
        db.rows(event.select(|e| (
            e.instant.add_months(3),
            e.instant.add_days(90),
            e.instant.add_days(90).eq(summer)
        ))),
        [(summer, summer, true)]
    );
}

fn differences(db: &mut Db) {
    let query = event(db).select(|e| {
        let days = (
            lit(day("2024-03-01")).days_since(e.day),
            e.day.days_since(day("2024-03-01")),
            lit(at("2024-02-01 00:00:00")).days_since(e.at),
        );
        let seconds = (
            lit(at("2024-01-31 02:46:01")).seconds_since(e.at),
            e.at.seconds_since(at("2024-01-31 02:46:01")),
            e.at.add_days(400).seconds_since(e.at),
        );
        (days, seconds, e.at.seconds_since(at("1900-01-01 00:00:00")))
    });
    assert_eq!(
        db.rows(query),
        [(
            (30, -30, 1),
            (1, -1, 400 * 86_400),
            (at(AT) - at("1900-01-01 00:00:00")).num_seconds()
        )]
    );
}

fn comparisons_with_nanoseconds(db: &mut Db) {
    let (before, after) = (
        at(AT) - TimeDelta::nanoseconds(1),
        at(AT) + TimeDelta::nanoseconds(1),
    );
    let query = event(db).select(|e| {
        let holds = (
            e.at.lt(after),
            e.at.le(after),
            e.at.gt(before),
            e.at.ge(before),
            e.at.between(before, after),
            lit(after).gt(e.at),
        );
        let fails = (
            e.at.ge(after),
            e.at.gt(after),
            e.at.le(before),
            e.at.lt(before),
            e.at.between(after, after),
            lit(before).ge(e.at),
        );
        (holds, fails)
    });
    let (holds, fails) = db.rows(query)[0];
    assert_eq!(
        (<[_; 6]>::from(holds), <[_; 6]>::from(fails)),
        ([true; 6], [false; 6])
    );
}

/// No rows, by a test that reads the outer row.
fn none_beside(outer: EventColumns) -> SelectBuilder<Event> {
    Event::query().filter(|e| e.day.gt(outer.day))
}

fn no_events() -> SelectBuilder<Event> {
    Event::query().filter(|e| e.day.ne(e.day))
}

fn the_latest_of_no_rows_is_unknown(db: &mut Db) {
    let tests = event(db).select(|e| {
        (
            e.day.is_in(none_beside(e).select(|e| e.day.max())),
            e.at.is_in(none_beside(e).select(|e| e.at.max())),
            e.instant.is_in(none_beside(e).select(|e| e.instant.max())),
            e.time.is_in(none_beside(e).select(|e| e.time.max())),
            e.day.is_in(no_events().select(|e| e.day.max())),
            e.day.is_in(Event::query().select(|e| e.day.max())),
        )
    });
    assert_eq!(db.rows(tests), [(None, None, None, None, None, Some(true))]);
    let others = Event::query().filter(|e| !e.day.is_in(none_beside(e).select(|e| e.day.max())));
    assert_eq!(db.rows(others).len(), 0);
}

fn a_write_does_not_take_an_unknown_day_for_another(db: &mut Db) {
    let events = event(db);
    let correlated =
        Event::delete().filter(|e| !e.day.is_in(none_beside(e).select(|e| e.day.max())));
    let plain = Event::delete().filter(|e| !e.day.is_in(no_events().select(|e| e.day.max())));
    assert_eq!(
        [correlated, plain].map(|delete| db.run(&delete).unwrap()),
        [0, 0]
    );
    assert_eq!(db.rows(events).len(), 1);
}
