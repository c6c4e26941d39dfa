//! On 20,000 rows with an index on each column, an ordinary statement reads about what it returns.

#[cfg(feature = "servers")]
mod documents;
pub mod meter;
#[cfg(feature = "servers")]
mod queue;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use dsl::prelude::*;
use dsl::{Fetch, Run};
use rust_decimal::Decimal;
use uuid::Uuid;

use crate::support::Db;

const ROWS: i32 = 20_000;
/// No statement here matches over 12 rows, and a scan reads all 20,000.
const MOST_READ: i64 = 1000;

/// A table of `value(0)` to `value(19_999)`, with an index on them. Four more rows are NULL.
macro_rules! indexed_table {
    ($db:ident, $rust:ty, $value:expr) => {
        #[derive(Table)]
        struct Item {
            #[dsl(primary_key)]
            id: i32,
            value: Option<$rust>,
            note: i32,
        }
        let rows = (0..ROWS).map(|id| Item {
            id,
            value: Some($value(id)),
            note: 0,
        });
        $db.load(rows.chain((1..5).map(|n| Item {
            id: -n,
            value: None,
            note: 0,
        })));
        add_index($db, std::any::type_name::<$rust>());
    };
}

fn add_index(db: &mut Db, rust_type: &str) {
    if !db.speaks_mysql() {
        return db.execute("CREATE INDEX item_value ON item (value); ANALYZE item");
    }
    // MariaDB cannot sort by an index on the long types that `create_table` picks.
    match rust_type {
        "alloc::string::String" => db.execute("ALTER TABLE item MODIFY value VARCHAR(40)"),
        "alloc::vec::Vec<u8>" => db.execute("ALTER TABLE item MODIFY value VARBINARY(40)"),
        _ => {}
    }
    db.execute("CREATE INDEX item_value ON item (value); ANALYZE TABLE item");
}

/// Gathers the statements that read too much, so that one run shows them all.
struct Checks<'a> {
    db: &'a mut Db,
    failures: Vec<String>,
}

impl Checks<'_> {
    #[track_caller]
    fn count(&mut self, expected: u64, statement: impl FnOnce(&mut Db) -> u64) {
        let (found, read) = meter::rows_read(self.db, statement);
        if found != expected || read > MOST_READ {
            self.failures.push(format!(
                "{}: {found} of {expected} rows, {read} read",
                std::panic::Location::caller()
            ));
        }
    }

    #[track_caller]
    fn fetch(&mut self, expected: u64, query: impl Fetch) {
        self.count(expected, |db| db.fetch_all(&query).unwrap().len() as u64);
    }

    #[track_caller]
    fn run(&mut self, expected: u64, write: impl Run) {
        self.count(expected, |db| db.run(&write).unwrap());
    }
}

fn checking(db: &mut Db, check: impl FnOnce(&mut Checks<'_>)) {
    let mut checks = Checks {
        db,
        failures: Vec::new(),
    };
    check(&mut checks);
    assert!(checks.failures.is_empty(), "{:#?}", checks.failures);
}

/// One condition, with its value bound and as a parameter, in a query, an update and a delete.
macro_rules! condition {
    ($checks:ident, $expected:literal, $rust:ty, $value:expr, |$item:ident, $operand:ident| $condition:expr) => {{
        let value: $rust = $value;
        let $operand = &value;
        $checks.fetch($expected, Item::query().filter(|$item| $condition));
        $checks.run(
            $expected,
            Item::update()
                .set(|i| i.note.to(1))
                .filter(|$item| $condition),
        );
        $checks.run($expected, Item::delete().filter(|$item| $condition));
        $checks.fetch(
            $expected,
            prepare(|$operand: Param<$rust>| Item::query().filter(|$item| $condition)).bind(&value),
        );
        $checks.run(
            $expected,
            prepare(|$operand: Param<$rust>| Item::delete().filter(|$item| $condition))
                .bind(&value),
        );
    }};
}

macro_rules! ordered_types {
    ($($test:ident: $rust:ty, $value:expr;)+) => {
        $(fn $test(db: &mut Db) {
            let value: fn(i32) -> $rust = $value;
            indexed_table!(db, $rust, value);
            checking(db, |checks| {
                condition!(checks, 1, $rust, value(7), |i, v| i.value.eq(v));
                condition!(checks, 7, $rust, value(7), |i, v| i.value.lt(v));
                condition!(checks, 8, $rust, value(7), |i, v| i.value.le(v));
                condition!(checks, 2, $rust, value(ROWS - 3), |i, v| i.value.gt(v));
                condition!(checks, 3, $rust, value(ROWS - 3), |i, v| i.value.ge(v));
                condition!(checks, 3, $rust, value(7), |i, v| i.value.between(v, value(9)));
                condition!(checks, 1, $rust, value(7), |i, v| i.value.is_not_distinct_from(v));
                condition!(checks, 2, Vec<$rust>, vec![value(7), value(9000)], |i, v| i.value.is_in(v));
                checks.fetch(4, Item::query().filter(|i| i.value.is_null()));
                checks.fetch(4, Item::query().filter(|i| i.value.is_not_distinct_from(None::<$rust>)));
                let optional = prepare(|v: Param<Option<$rust>>| Item::query().filter(|i| i.value.is_not_distinct_from(v)));
                checks.fetch(1, optional.bind(Some(value(7))));
                checks.fetch(4, optional.bind(None));
                checks.fetch(10, Item::query().order_by(|i| i.value).limit(10));
                checks.fetch(10, Item::query().order_by(|i| i.value.desc()).limit(10));
                checks.fetch(10, prepare(|v: Param<$rust>, n: Param<u64>| Item::query().filter(|i| i.value.gt(v)).order_by(|i| i.value).limit(n)).bind(value(9000), 10));
                let two = || Item::query().filter(|i| i.id.is_in([7, 9000]));
                checks.fetch(2, two().join(Item::query(), |(a, b)| a.value.eq(b.value)));
                checks.fetch(2, Item::query().filter(|i| i.value.is_in(two().select(|i| i.value))));
                checks.run(2, Item::update().set(|i| i.note.to(1)).filter(|i| i.value.is_in(two().select(|i| i.value))));
                checks.run(2, Item::delete().filter(|i| i.value.is_in(two().select(|i| i.value))));
            });
        })+
        on_databases!($($test),+);
    };
}

#[derive(SqlType, Clone)]
struct Code(u16);

fn instant(n: i32) -> DateTime<Utc> {
    DateTime::UNIX_EPOCH + TimeDelta::days(20_000) + TimeDelta::milliseconds(i64::from(n) * 1500)
}

ordered_types! {
    i16s: i16, |n| n as i16;
    i32s: i32, |n| n;
    i64s: i64, |n| i64::from(n) << 33;
    u32s: u32, |n| n as u32;
    u64s: u64, |n| n as u64;
    newtypes: Code, |n| Code(n as u16);
    f32s: f32, |n| n as f32 / 10.0;
    f64s: f64, |n| f64::from(n) / 10.0;
    decimals: Decimal, |n| Decimal::new(n.into(), 2);
    strings: String, |n| format!("n{n:05}");
    bytes: Vec<u8>, |n| n.to_be_bytes().to_vec();
    uuids: Uuid, |n| Uuid::from_u128(n as u128);
    dates: NaiveDate, |n| instant(0).date_naive() + TimeDelta::days(n.into());
    times: NaiveTime, |n| instant(n).time();
    timestamps: NaiveDateTime, |n| instant(n).naive_utc();
    instants: DateTime<Utc>, instant;
}

on_databases!(
    the_meter_sees_a_scan,
    rarely_true,
    rarely_false,
    enums,
    prefixes,
    writes_by_subquery,
    where_nulls_go_is_moot_for_a_column_with_none
);

fn the_meter_sees_a_scan(db: &mut Db) {
    indexed_table!(db, i32, |n| n);
    let (rows, read) = meter::rows_read(db, |db| db.rows(Item::query().filter(|i| i.note.eq(1))));
    assert!(rows.is_empty() && read >= 20_000, "{read}");
}

fn rare_booleans(db: &mut Db, rare: bool) {
    indexed_table!(db, bool, |n| (n % 2000 == 0) == rare);
    checking(db, |checks| {
        condition!(checks, 10, bool, rare, |i, v| i.value.eq(v));
        condition!(checks, 10, bool, !rare, |i, v| i.value.ne(v));
        condition!(checks, 10, bool, rare, |i, v| i
            .value
            .is_not_distinct_from(v));
        condition!(checks, 10, Vec<bool>, vec![rare], |i, v| i.value.is_in(v));
        let bare = |i: ItemColumns| if rare { i.value.into() } else { !i.value };
        checks.fetch(10, Item::query().filter(bare));
        checks.fetch(10, Item::query().filter(|i| bare(i).and(i.note.eq(0))));
        checks.run(10, Item::delete().filter(bare));
        checks.fetch(10, Item::query().order_by(|i| i.value).limit(10));
    });
}

fn rarely_true(db: &mut Db) {
    rare_booleans(db, true);
}

fn rarely_false(db: &mut Db) {
    rare_booleans(db, false);
}

fn enums(db: &mut Db) {
    #[derive(SqlType, Clone, Copy)]
    #[dsl(postgres_type = "state")]
    enum State {
        Done,
        Waiting,
    }
    indexed_table!(db, State, |n| if n % 2000 == 0 {
        State::Waiting
    } else {
        State::Done
    });
    checking(db, |checks| {
        condition!(checks, 10, State, State::Waiting, |i, v| i.value.eq(v));
        condition!(checks, 10, State, State::Done, |i, v| i.value.gt(v));
        condition!(checks, 10, Vec<State>, vec![State::Waiting], |i, v| i
            .value
            .is_in(v));
    });
}

fn prefixes(db: &mut Db) {
    indexed_table!(db, String, |n| format!("n{n:05}"));
    if db.dialect() == Dialect::Postgres {
        db.execute("CREATE INDEX ON item (value text_pattern_ops)");
    }
    checking(db, |checks| {
        condition!(checks, 10, String, "n0123".into(), |i, v| i
            .value
            .starts_with(v));
        condition!(checks, 10, String, "n0123%".into(), |i, v| i.value.like(v));
    });
}

fn writes_by_subquery(db: &mut Db) {
    #[derive(Table)]
    struct Pick {
        item: i32,
    }
    indexed_table!(db, i32, |n| n);
    db.load([7, 7, 9000].map(|item| Pick { item }));
    db.execute(if db.speaks_mysql() {
        "ANALYZE TABLE pick"
    } else {
        "ANALYZE pick"
    });
    let is_sqlite = db.dialect() == Dialect::Sqlite;
    let picked = || Pick::query().select(|p| p.item);
    let first_two = || {
        Item::query()
            .order_by(|i| i.value.desc())
            .limit(2)
            .select(|i| i.id)
    };
    checking(db, |checks| {
        for ids in [picked(), picked().cte("picked"), first_two()] {
            checks.run(
                2,
                Item::update()
                    .set(|i| i.note.to(i.note + 1))
                    .filter(|i| i.id.is_in(ids.clone())),
            );
            checks.run(
                2,
                Item::delete().filter(|i| i.note.eq(0).and(i.id.is_in(ids))),
            );
        }
        for ids in [picked(), first_two()] {
            checks.fetch(
                2,
                Item::delete().filter(|i| i.id.is_in(ids)).returning(|i| i),
            );
        }
        checks.run(
            2,
            Item::delete()
                .filter(|i| (i.id, i.value).is_in(Pick::query().select(|p| (p.item, p.item)))),
        );
        let in_own_table = Item::delete().filter(|i| {
            i.id.eq(7)
                .and(i.id.is_in(Item::query().select(|i| i.value)))
        });
        match checks.db.dialect() {
            // MySQL lets a write read its own table only through a copy of the subquery's rows.
            Dialect::MySql => assert_eq!(
                meter::rows_read(checks.db, |db| db.run(&in_own_table).unwrap()).0,
                1
            ),
            _ => checks.run(1, in_own_table),
        }
        let upsert = Item::insert([Item {
            id: 7,
            value: None,
            note: 1,
        }])
        .on_conflict(|i| i.id);
        checks.run(
            1,
            upsert.clone().do_update(|old, new| old.note.to(new.note)),
        );
        checks.run(0, upsert.do_nothing());
        // SQLite runs an EXISTS for each row of a write, however it is written.
        if !is_sqlite {
            let is_picked = |i: ItemColumns| picked().filter(|id| id.eq(i.id)).exists();
            checks.run(2, Item::update().set(|i| i.note.to(1)).filter(is_picked));
            checks.run(2, Item::delete().filter(is_picked));
        }
    });
}

fn where_nulls_go_is_moot_for_a_column_with_none(db: &mut Db) {
    indexed_table!(db, i32, |n| n);
    checking(db, |checks| {
        checks.fetch(
            5,
            Item::query()
                .order_by(|i| i.id.desc().nulls_last())
                .limit(5),
        );
        checks.fetch(
            5,
            Item::query().order_by(|i| i.id.asc().nulls_last()).limit(5),
        );
    });
}
