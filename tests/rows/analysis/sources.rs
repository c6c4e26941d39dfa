//! `values` and `series`.

use chrono::{NaiveDate, NaiveDateTime};
use dsl::{series, values};
use rust_decimal::Decimal;

use super::*;

on_all_engines!(
    values_join_a_table,
    values_keep_their_types,
    a_series_has_both_ends,
    a_query_is_an_operand
);
on_databases!(many_rows_from_rust);

fn values_join_a_table(db: &mut Db) {
    scores(db);
    let names = [
        (1_i64, Some("one")),
        (5, None),
        (9, Some("it's \\ ?")),
        (1, Some("one")),
    ];
    let joined = values(names)
        .left_join(Score::query(), |(id, _, s)| s.id.eq(id))
        .select(|(id, name, s)| (id, name, s.points));
    assert_eq!(
        agreed(db, joined),
        [
            (1, text("one"), Some(10)),
            (1, text("one"), Some(10)),
            (5, None, None),
            (9, text("it's \\ ?"), None)
        ]
    );
    assert_eq!(
        agreed(db, values(&names).distinct().select(|(id, _)| id)),
        [1, 5, 9]
    );
    assert_eq!(
        agreed(
            db,
            Score::query()
                .filter(|s| s.team.is_in(values(["b", "c"])))
                .select(|s| s.id)
        ),
        [5]
    );
    let none = values(Vec::<(i64, String)>::new());
    assert_eq!(agreed(db, none.clone()), []);
    assert_eq!(
        agreed(db, none.select(|(id, _)| (count(), id.max()))),
        [(0, None)]
    );
    assert_eq!(agreed(db, values([(None::<i64>, 1, 1)])), [(None, 1, 1)]);
}

fn values_keep_their_types(db: &mut Db) {
    #[derive(SqlType, Debug, Clone, Copy, PartialEq, PartialOrd)]
    enum Size {
        Small,
        Large,
    }
    let at = |text: &str| text.parse::<NaiveDateTime>().unwrap();
    let price = |text: &str| text.parse::<Decimal>().unwrap();
    let rows = [
        (
            1_i64,
            String::new(),
            0.1,
            price("1"),
            vec![0_u8],
            at("2024-03-01T00:00:00"),
            None,
            false,
            Size::Small,
            uuid::Uuid::nil(),
        ),
        (
            i64::MAX,
            "é😀".repeat(400),
            1e300,
            price("-12345.678"),
            vec![0xff; 300],
            at("2024-03-01T04:05:06.789"),
            NaiveDate::from_ymd_opt(2024, 2, 29),
            true,
            Size::Large,
            uuid::Uuid::max(),
        ),
    ];
    assert_eq!(agreed(db, values(&rows)), rows);
    assert_eq!(
        agreed(
            db,
            values(&rows)
                .filter(|row| row.3.lt(price("0.5")).and(row.7))
                .select(|row| row.6.year())
        ),
        [Some(2024)]
    );
}

fn a_series_has_both_ends(db: &mut Db) {
    scores(db);
    assert_eq!(agreed(db, series(-1, 2)), [-1, 0, 1, 2]);
    assert_eq!(agreed(db, series(3_i16, 3)), [3]);
    assert_eq!(agreed(db, series(5_i64, 1)), [0; 0]);
    assert_eq!(
        agreed(db, series(i64::MAX - 1, i64::MAX)),
        [i64::MAX - 1, i64::MAX]
    );
    let rounds = series(0, 3)
        .left_join(Score::query(), |(n, s)| s.round.eq(n))
        .select(|(n, s)| (n, s.id.count()));
    assert_eq!(agreed(db, rounds), [(0, 0), (1, 4), (2, 3), (3, 0)]);
    assert_eq!(
        agreed(
            db,
            series(1, 2)
                .cross_join(series(1, 2))
                .select(|(a, b)| a * 10 + b)
        ),
        [11, 12, 21, 22]
    );
    assert_eq!(
        agreed(db, series(1, Score::query().select(|s| s.round.max()))),
        [1, 2]
    );
    assert_eq!(
        agreed(db, series(1, no_scores().select(|s| s.round.max()))),
        [0; 0]
    );
    let counted = prepare(|last: Param<i64>| series(1, last).select(|n| n.sum()));
    assert_eq!(
        [3, 0, 4].map(|last| db.fetch_one(&counted.bind(last)).unwrap()),
        [Some(6), None, Some(10)]
    );
    let descending = series(1, 3).order_by(|n| n.desc());
    let first = db.fetch_page(&descending, 2, None).unwrap();
    assert_eq!(
        db.fetch_page(&descending, 2, first.next.as_ref())
            .unwrap()
            .rows,
        [1]
    );
}

fn many_rows_from_rust(db: &mut Db) {
    assert_eq!(
        db.rows(series(1_i64, 100_000).select(|n| n.sum())),
        [Some(5_000_050_000)]
    );
    assert_eq!(
        db.rows(
            values((1..=8_000_i64).map(|n| (n, n.to_string())))
                .select(|(n, text)| (n.sum(), text.length().max()))
        ),
        [(Some(32_004_000), Some(4))]
    );
    assert!(db.error(values(0..70_000)).contains("bound values"));
}

fn a_query_is_an_operand(db: &mut Db) {
    scores(db);
    let most = || Score::query().select(|s| s.points.max());
    assert_eq!(
        agreed(
            db,
            Score::query()
                .filter(|s| s.points.eq(most()))
                .select(|s| (s.id, s.points - most()))
        ),
        [(2, Some(0))]
    );
    assert!(
        db.error(Score::query().filter(|s| s.id.eq(Score::query().select(|o| o.id))))
            .contains("use `is_in`")
    );
}
