//! `rollup` and `distinct_on`.

use dsl::{is_rolled_up, rollup};

use super::*;

on_all_engines!(
    each_level_has_its_rows,
    a_rollup_of_no_rows,
    a_rollup_in_a_subquery,
    misuse_of_a_rollup,
    the_first_row_of_each_key,
    the_first_rows_in_a_subquery,
    pages_of_first_rows
);
on_databases!(every_level_sees_the_same_rows, first_rows_with_collections);

fn each_level_has_its_rows(db: &mut Db) {
    scores(db);
    let levels = Score::query().select(|s| {
        (
            rollup((s.team, s.round)),
            is_rolled_up(s.team),
            s.points.sum(),
        )
    });
    assert_eq!(
        agreed(db, levels.clone()),
        [
            ((None, None), false, Some(9)),
            ((None, None), true, Some(69)),
            ((None, Some(1)), false, Some(7)),
            ((None, Some(2)), false, Some(2)),
            ((text("a"), None), false, Some(60)),
            ((text("a"), Some(1)), false, Some(50)),
            ((text("a"), Some(2)), false, Some(10)),
            ((text("b"), None), false, None),
            ((text("b"), Some(1)), false, None),
        ]
    );
    // Had these filters moved below the grouping, the totals would be smaller.
    assert_eq!(
        agreed(
            db,
            levels
                .clone()
                .filter(|((_, round), ..)| round.is_null())
                .select(|row| row.2)
        ),
        [None, Some(9), Some(60), Some(69)]
    );
    assert_eq!(
        agreed(
            db,
            levels
                .filter(|((_, round), ..)| round.eq(2))
                .select(|row| row.2)
        ),
        [Some(2), Some(10)]
    );

    let beside_a_key = Score::query()
        .filter(|s| s.id.le(3))
        .select(|s| (s.round, rollup(s.id % 2), count()));
    assert_eq!(
        agreed(db, beside_a_key),
        [
            (1, None, 2),
            (1, Some(0), 1),
            (1, Some(1), 1),
            (2, None, 1),
            (2, Some(1), 1)
        ]
    );
    assert_eq!(
        agreed(db, Score::query().select(|s| rollup(s.round))),
        [None, Some(1), Some(2)]
    );
    let labelled = Score::query().select(|s| {
        (
            rollup(s.round),
            when(is_rolled_up(s.round), "all").otherwise("one"),
        )
    });
    assert_eq!(
        agreed(db, labelled.select(|row| row.1)),
        ["all", "one", "one"]
    );
}

fn a_rollup_of_no_rows(db: &mut Db) {
    scores(db);
    assert_eq!(
        agreed(
            db,
            no_scores().select(|s| (rollup((s.team, s.round)), count(), s.id.sum()))
        ),
        [((None, None), 0, None)]
    );
    assert_eq!(
        agreed(
            db,
            no_scores().select(|s| (s.team, rollup(s.round), count()))
        ),
        []
    );
    assert_eq!(
        agreed(db, no_scores().select(|_| (rollup(lit(1)), count()))),
        [(None, 0)]
    );
    assert_eq!(
        agreed(db, Score::query().select(|_| (rollup(lit(1)), count()))),
        [(None, 7), (Some(1), 7)]
    );
}

fn a_rollup_in_a_subquery(db: &mut Db) {
    scores(db);
    let levels = |s: ScoreColumns| {
        Score::query()
            .filter(|o| o.team.eq(s.team))
            .select(|o| (rollup(o.round), count()))
    };
    let query = Score::query()
        .filter(|s| s.id.is_in([1, 5, 6]))
        .select(|s| (s.id, levels(s).count()));
    assert_eq!(agreed(db, query), [(1, 3), (5, 2), (6, 1)]);
}

fn misuse_of_a_rollup(db: &mut Db) {
    scores(db);
    assert!(
        db.error(Score::query().select(|s| (rollup(s.id), rollup(s.round))))
            .contains("one `rollup`")
    );
    assert!(
        db.error(Score::query().select(|s| (rollup(s.id), is_rolled_up(s.round))))
            .contains("one of its keys")
    );
    assert!(
        db.error(Score::query().select(|s| (s.round, is_rolled_up(s.round))))
            .contains("one of its keys")
    );
}

fn every_level_sees_the_same_rows(db: &mut Db) {
    let random = if db.speaks_mysql() {
        "RAND()"
    } else {
        "RANDOM()"
    };
    let sample = dsl::series(1_i64, 200)
        .order_by(|_| raw::<f64>(random, ()))
        .limit(50);
    let rows = db.sorted(sample.select(|n| (rollup(n % 3), n.sum().assume_not_null())));
    assert_eq!(rows[0].1, rows[1..].iter().map(|row| row.1).sum::<i64>());
}

fn best_first() -> SelectBuilder<Score> {
    Score::query().order_by(|s| (s.points.desc().nulls_last(), s.id))
}

fn the_first_row_of_each_key(db: &mut Db) {
    scores(db);
    let mut ids = |query: SelectBuilder<Score>| {
        let ids = query.select(|s| s.id);
        assert_eq!(db.rows(ids.clone().optimize()), db.rows(ids.clone()));
        db.rows(ids)
    };
    assert_eq!(ids(best_first().distinct_on(|s| s.team)), [2, 6, 5]);
    assert_eq!(
        ids(best_first().distinct_on(|s| (s.round, s.team, s.round))),
        [2, 3, 6, 7, 5]
    );
    assert_eq!(ids(best_first().distinct_on(|s| s.id % 2)), [2, 1]);
    assert_eq!(ids(best_first().distinct_on(|_| lit(1))), [2]);
    assert_eq!(
        ids(best_first()
            .distinct_on(|s| s.team)
            .filter(|s| s.round.eq(2))),
        [0; 0]
    );
    assert_eq!(
        ids(best_first()
            .filter(|s| s.round.eq(2))
            .distinct_on(|s| s.team)),
        [3, 7]
    );
    assert_eq!(
        ids(best_first().limit(3).distinct_on(|s| s.round).offset(1)),
        [3]
    );
    assert_eq!(ids(no_scores().distinct_on(|s| s.team)), [0; 0]);
    assert!(
        db.error(select(
            best_first()
                .distinct_on(|s| s.team)
                .select(|s| s.id)
                .scalar()
        ))
        .contains("at most one row")
    );
    let of_b = best_first()
        .distinct_on(|s| s.team)
        .filter(|s| s.team.eq("b"))
        .select(|s| s.id);
    assert_eq!(db.value(of_b.scalar()), Some(5));
}

fn the_first_rows_in_a_subquery(db: &mut Db) {
    scores(db);
    let best = |s: ScoreColumns| {
        best_first()
            .filter(|o| o.round.eq(s.round))
            .distinct_on(|o| o.team)
    };
    let query = Score::query()
        .filter(|s| s.id.is_in([1, 3]))
        .join_lateral(best)
        .select(|(s, o)| (s.id, o.id));
    assert_eq!(agreed(db, query), [(1, 2), (1, 5), (1, 6), (3, 3), (3, 7)]);
}

fn pages_of_first_rows(db: &mut Db) {
    scores(db);
    let query = best_first()
        .select(|s| (s.team, s.round))
        .distinct_on(|(team, _)| team)
        .select(|(team, _)| team)
        .reveal_sort_keys();
    let first = db.fetch_page(&query, 2, None).unwrap();
    let second = db.fetch_page(&query, 2, first.next.as_ref()).unwrap();
    assert_eq!(
        (first.rows, second.rows, second.next.is_none()),
        (vec![text("a"), None], vec![text("b")], true)
    );
}

fn first_rows_with_collections(db: &mut Db) {
    scores(db);
    let mates = |s: ScoreColumns| {
        Score::query()
            .filter(|o| o.round.eq(s.round))
            .order_by(|o| o.id)
            .select(|o| o.id)
            .collect()
    };
    let rows = db.rows(
        best_first()
            .select(|s| (s.round, mates(s)))
            .distinct_on(|(round, _)| round),
    );
    assert_eq!(
        rows,
        [(1, vec![1, 2, 5, 6].into()), (2, vec![3, 4, 7].into())]
    );
    assert!(
        db.error(Score::query().select(mates).distinct_on(|list| list))
            .contains("`collect()`")
    );
}
