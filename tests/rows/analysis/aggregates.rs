//! Conditional aggregates, the statistical ones, and the further window functions.

use super::*;

on_all_engines!(
    a_filter_limits_one_call,
    a_filter_needs_one_call,
    a_difference_of_ranks_may_be_negative,
    statistics,
    statistics_of_close_values,
    first_and_last_values,
    a_shared_window
);
on_databases!(any_number_is_true);

fn a_difference_of_ranks_may_be_negative(db: &mut Db) {
    crate::fixtures::family(db);
    let ranks = crate::fixtures::parent_ids().select(|id| {
        let by_id = || window().order_by(id);
        (
            id,
            row_number().over(by_id()),
            rank().over(by_id()),
            dense_rank().over(by_id()),
        )
    });
    let below = ranks
        .cte("ranks")
        .filter(|(id, ..)| id.eq(1))
        .select(|(id, a, b, c)| (id - a - 1, id - b - 2, id - c - 3));
    assert_eq!(db.rows(below), [(-1, -2, -3)]);
}

fn a_filter_limits_one_call(db: &mut Db) {
    scores(db);
    let by_team = Score::query().select(|s| {
        (
            s.team,
            count().filter(s.points.gt(5)),
            s.points.sum().filter(s.round.eq(1)).filter(s.id.gt(1)),
            s.points.count_distinct().filter(s.id.ne(2)),
            s.id.cast::<String>()
                .string_agg("-")
                .filter(s.points.is_not_null())
                .order_by(s.id.desc()),
            s.round
                .cast::<String>()
                .string_agg_distinct("-")
                .filter(s.id.gt(2)),
        )
    });
    assert_eq!(
        agreed(db, by_team.clone()),
        [
            (None, 1, Some(7), 2, text("7-6"), text("1-2")),
            (text("a"), 3, Some(40), 1, text("3-2-1"), text("2")),
            (text("b"), 0, None, 0, None, text("1")),
        ]
    );
    assert_eq!(
        agreed(db, by_team.filter(|row| row.1.eq(0)).select(|row| row.0)),
        [text("b")]
    );
    assert_eq!(
        agreed(
            db,
            no_scores().select(|s| (count().filter(s.id.gt(0)), s.id.max().filter(true)))
        ),
        [(0, None)]
    );

    let running = Score::query().select(|s| {
        (
            s.id,
            count().filter(s.points.gt(7)).over(window().order_by(s.id)),
        )
    });
    assert_eq!(
        agreed(db, running.filter(|(id, _)| id.is_in([1, 4, 7]))),
        [(1, 1), (4, 3), (7, 3)]
    );
    let better = |s: ScoreColumns| {
        Score::query()
            .filter(|o| o.round.eq(s.round))
            .select(|o| count().filter(o.points.gt(s.points)))
    };
    assert_eq!(
        agreed(
            db,
            Score::query()
                .filter(|s| s.round.eq(1))
                .select(|s| (s.id, better(s).scalar()))
        ),
        [(1, Some(1)), (2, Some(0)), (5, Some(0)), (6, Some(2))]
    );
}

fn a_filter_needs_one_call(db: &mut Db) {
    scores(db);
    assert!(
        db.error(Score::query().select(|s| (s.points.sum() + 1).filter(s.id.gt(1))))
            .contains("one built-in aggregate call")
    );
    assert!(
        db.error(
            Score::query()
                .select(|s| raw_aggregate::<i64>("MAX({}) - 1", (s.id,)).filter(s.id.gt(1)))
        )
        .contains("one built-in aggregate call")
    );
    assert!(
        db.error(Score::query().select(|s| s.points.median().over(window())))
            .contains("no `median` over a window")
    );
}

fn statistics(db: &mut Db) {
    scores(db);
    let summary = |s: ScoreColumns| {
        (
            s.points.median(),
            (s.points.stddev() * 1000.0).cast::<i64>(),
            s.points.gt(5).bool_and(),
            s.points.gt(10).bool_or(),
        )
    };
    assert_eq!(
        agreed(db, Score::query().select(|s| (s.team, summary(s)))),
        [
            (None, (Some(4.5), Some(3535), Some(false), Some(false))),
            (text("a"), (Some(10.0), Some(17320), Some(true), Some(true))),
            (text("b"), (None, None, None, None)),
        ]
    );
    assert_eq!(
        agreed(db, no_scores().select(summary)),
        [(None, None, None, None)]
    );
    assert_eq!(
        agreed(db, Score::query().by_key(1).select(summary)),
        [(Some(10.0), None, Some(true), Some(false))]
    );
    let several = Score::query().select(|s| {
        (
            s.id % 2,
            s.points.median().filter(s.id.gt(1)),
            s.id.median(),
            count(),
        )
    });
    assert_eq!(
        agreed(db, several),
        [(0, Some(23.5), Some(4.0), 3), (1, Some(6.0), Some(4.0), 4)]
    );
    let of_round = |s: ScoreColumns| {
        Score::query()
            .filter(|o| o.round.eq(s.round + 1))
            .select(|o| o.points.median())
    };
    assert_eq!(
        agreed(
            db,
            Score::query()
                .filter(|s| s.id.is_in([1, 3]))
                .select(|s| (s.id, of_round(s).scalar()))
        ),
        [(1, Some(6.0)), (3, None)]
    );

    let last_two = |s: ScoreColumns| {
        window()
            .order_by(s.id)
            .rows(FrameBound::Preceding(1), FrameBound::CurrentRow)
    };
    let moving = Score::query()
        .select(|s| (s.id, s.points.stddev().over(last_two(s)).cast::<i64>()))
        .order_by(|(id, _)| id);
    assert_eq!(
        db.rows(moving.select(|(_, spread)| spread)),
        [None, Some(21), Some(21), None, None, None, Some(3)]
    );
}

fn statistics_of_close_values(db: &mut Db) {
    let close = dsl::values([0.01, 0.02, 0.03].map(|part| 1e9 + part));
    let (spread, median) = db.rows(close.select(|x| (x.stddev(), x.median())))[0];
    assert!((spread.unwrap() - 0.01).abs() < 1e-6, "{spread:?}");
    assert_eq!(median, Some(1e9 + 0.02));
    let prices =
        dsl::values(["1.10", "2.25"].map(|price| price.parse::<rust_decimal::Decimal>().unwrap()));
    assert!((db.rows(prices.select(|price| price.median()))[0].unwrap() - 1.675).abs() < 1e-12);
}

fn any_number_is_true(db: &mut Db) {
    #[derive(Table)]
    struct Flag {
        is_set: bool,
    }
    db.load([Flag { is_set: false }]);
    db.execute(if db.dialect() == Dialect::Postgres {
        "INSERT INTO flag VALUES (TRUE)"
    } else {
        "INSERT INTO flag VALUES (-1)"
    });
    assert_eq!(
        db.rows(Flag::query().select(|f| (f.is_set.bool_and(), f.is_set.bool_or()))),
        [(Some(false), Some(true))]
    );
}

fn first_and_last_values(db: &mut Db) {
    scores(db);
    let ends = |rows: SelectBuilder<Score>| {
        rows.select(|s| {
            let team = window().partition_by(s.team).order_by(s.id);
            let next = team
                .clone()
                .rows(FrameBound::Following(1), FrameBound::Following(2));
            (
                s.id,
                s.points.first_value().over(team.clone()),
                s.id.last_value().over(team.clone()),
                s.id.last_value().over(next),
                dsl::percent_rank().over(team),
            )
        })
    };
    assert_eq!(
        agreed(db, ends(Score::query())),
        [
            (1, Some(10), Some(4), Some(3), 0.0),
            (2, Some(10), Some(4), Some(4), 1.0 / 3.0),
            (3, Some(10), Some(4), Some(4), 2.0 / 3.0),
            (4, Some(10), Some(4), None, 1.0),
            (5, None, Some(5), None, 0.0),
            (6, Some(7), Some(7), Some(7), 0.0),
            (7, Some(7), Some(7), None, 1.0),
        ]
    );
    assert_eq!(agreed(db, ends(no_scores())), []);
}

/// Its keys have a bound value, and another window stands in a subquery between its uses.
fn a_shared_window(db: &mut Db) {
    scores(db);
    let inner = || {
        Score::query()
            .select(|s| {
                rank().over(window().order_by(s.id)) + row_number().over(window().order_by(s.id))
            })
            .select(|n| n.max())
    };
    let query = Score::query().filter(|s| s.id.le(3)).select(|s| {
        let parity = window()
            .partition_by(s.id % 2)
            .order_by((s.id, s.id.desc(), s.id % 2));
        (
            s.id,
            row_number().over(parity.clone()),
            inner().scalar(),
            s.id.sum().over(parity) + 100,
        )
    });
    assert_eq!(
        agreed(db, query),
        [
            (1, 1, Some(14), Some(101)),
            (2, 1, Some(14), Some(102)),
            (3, 2, Some(14), Some(104))
        ]
    );
}
