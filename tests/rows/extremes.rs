//! `greatest` and `least`.

use chrono::{DateTime, NaiveDate, NaiveTime, Utc};
use dsl::prelude::*;
use rust_decimal::Decimal;

use crate::support::Db;

on_all_engines!(they_skip_nulls);
on_databases!(they_take_aggregates_and_refuse_arrays);

#[derive(Table)]
struct Scores {
    id: i64,
    a: Option<i64>,
    b: Option<i64>,
    c: Option<i64>,
}

fn load(db: &mut Db) {
    let rows = [
        (Some(1), Some(3), Some(2)),
        (None, Some(-5), None),
        (None, None, None),
        (Some(9), None, Some(8)),
    ];
    db.load(
        rows.into_iter()
            .zip(0..)
            .map(|((a, b, c), id)| Scores { id, a, b, c }),
    );
}

fn they_skip_nulls(db: &mut Db) {
    load(db);
    let rows: Vec<(Option<i64>, Option<i64>, i64)> =
        db.rows(Scores::query().order_by(|s| s.id).select(|s| {
            (
                greatest((s.a, s.b, s.c)),
                least((s.a, s.b, s.c)),
                greatest((s.b, 0)),
            )
        }));
    assert_eq!(
        rows,
        [
            (Some(3), Some(1), 3),
            (Some(-5), Some(-5), 0),
            (None, None, 0),
            (Some(9), Some(8), 0)
        ]
    );
}

fn they_take_aggregates_and_refuse_arrays(db: &mut Db) {
    load(db);
    assert_eq!(
        db.rows(Scores::query().select(|s| least((s.a.max(), s.c.max(), 100)))),
        [8]
    );
    let array = || lit(dsl::Array(vec![1_i64]));
    assert!(
        db.error(select(greatest((array(), array()))))
            .contains("of arrays")
    );
}

macro_rules! ordered {
    ($($test:ident: $rust:ty = $low:literal < $high:literal;)+) => {
        $(fn $test(db: &mut Db) {
            #[derive(Table)]
            struct Pair {
                low: $rust,
                high: $rust,
                none: Option<$rust>,
            }
            let [low, high]: [$rust; 2] = [$low, $high].map(|text| text.parse().unwrap());
            db.load([Pair { low: low.to_owned(), high: high.to_owned(), none: None }]);
            let highs = Pair::query().select(|p| (greatest((p.low, p.high)), greatest((p.none, &high, p.low)), least((p.high, p.none))));
            assert_eq!(db.rows(highs), [(high.to_owned(), high.to_owned(), high.to_owned())]);
            let lows = Pair::query().filter(|p| least((p.high, &low)).eq(p.low)).select(|p| least((p.high, &low)));
            assert_eq!(db.rows(lows), [low]);
        })+
        on_all_engines!($($test),+);
    };
}

ordered! {
    of_booleans: bool = "false" < "true";
    of_large_integers: i64 = "9007199254740992" < "9007199254740993";
    of_floats: f64 = "0.1" < "1e300";
    of_decimals: Decimal = "9.5" < "10.25";
    of_texts: String = "10" < "9";
    of_dates: NaiveDate = "1999-12-31" < "2000-01-01";
    of_times: NaiveTime = "09:00:00" < "09:00:00.5";
    of_instants: DateTime<Utc> = "2024-03-10T07:00:00Z" < "2024-03-10T07:00:00.000001Z";
}
