//! Window functions.

use dsl::FrameBound::CurrentRow;
use dsl::percent_rank;
use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    a_window_keeps_its_frame_beside_one_in_its_key,
    a_window_shares_a_column_with_the_order,
    a_window_before_is_in_meets_the_null_of_its_subquery,
    windows,
    windows_over_computed_values,
    a_window_over_no_rows,
    a_window_over_a_column_that_equals_an_expression
);
on_databases!(a_window_reads_a_view);

/// Shrunk from the random test's seed 19288000, which crashed MariaDB.
fn a_window_shares_a_column_with_the_order(db: &mut Db) {
    family(db);
    let sorted = || {
        Parent::query()
            .order_by(|p| p.id.desc())
            .left_join(Child::query(), |(p, c)| c.id.eq(p.id))
            .select(|(p, _)| p)
    };
    let tile =
        |p: ParentColumns| ntile(2).over(window().partition_by(p.x.is_null()).order_by(p.id));
    assert_eq!(db.rows(sorted().select(|p| tile(p) + p.id)), [6, 4, 3, 2]);
    assert_eq!(
        db.rows(sorted().select(|p| p.id.lag(1).over(window().order_by(p.id.asc().nulls_last())))),
        [Some(3), Some(2), Some(1), None]
    );
    assert_eq!(
        db.rows(
            sorted()
                .order_by(|p| (tile(p) + p.id, p.id))
                .select(|p| p.id)
        ),
        [1, 2, 3, 4]
    );
}

fn a_window_reads_a_view(db: &mut Db) {
    #[derive(Table)]
    struct Seen {
        id: i64,
    }
    family(db);
    db.execute("CREATE VIEW seen AS SELECT id FROM parent");
    let numbered = Seen::query()
        .order_by(|s| s.id.desc())
        .select(|s| row_number().over(window().order_by(s.id)) + s.id);
    assert_eq!(db.rows(numbered), [8, 6, 4, 2]);
}

fn a_window_keeps_its_frame_beside_one_in_its_key(db: &mut Db) {
    family(db);
    let framed = |p: ParentColumns| {
        let here = window().order_by(p.id).rows(CurrentRow, CurrentRow);
        p.id.max().over(here)
    };
    let one = || {
        Parent::query()
            .order_by(|p| p.id)
            .select(framed)
            .limit(1)
            .scalar()
    };
    let running = [Some(1), Some(3), Some(6), Some(10)];
    let direct = Parent::query().select(|p| p.id.sum().over(window().order_by(one() + p.id)));
    check(db, direct, &running);
    let selected = Parent::query()
        .select(|p| (p.id, one() + p.id))
        .select(|(id, key)| id.sum().over(window().order_by(key)));
    check(db, selected, &running);
    let ranks =
        Parent::query().select(|p| rank().over(window().partition_by(one()).order_by(p.id)));
    check(db, ranks, &[1, 2, 3, 4]);
    let first = Parent::query()
        .order_by(|p| one() - p.id)
        .distinct_on(|_| one());
    assert_eq!(db.rows(first.select(|p| p.id)), [4]);
    let of_each_x = Parent::query()
        .order_by(|p| p.id)
        .distinct_on(|p| (p.x, one()));
    assert_eq!(db.rows(of_each_x.select(|p| p.id)), [1, 2, 3]);
}

fn a_window_before_is_in_meets_the_null_of_its_subquery(db: &mut Db) {
    family(db);
    let query = Parent::query().select(|p| {
        let share = percent_rank().over(window().order_by(p.id));
        let values = children_of(p).select(|c| c.v);
        (p.id, (p.id + (share * 3.0).cast::<i64>()).is_in(values))
    });
    check(
        db,
        query,
        &[
            (1, Some(false)),
            (2, None),
            (3, Some(false)),
            (4, Some(false)),
        ],
    );
}

fn windows(db: &mut Db) {
    family(db);
    let by_id = |c: ChildColumns| window().order_by(c.id);
    let query = Child::query().order_by(|c| c.id.desc()).select(|c| {
        (
            row_number().over(by_id(c)),
            c.v.sum().over(by_id(c)),
            c.v.lag(1).over(by_id(c)),
            count().over(window()),
        )
    });
    assert_eq!(
        db.rows(query.clone().limit(2)),
        [(6, Some(80), Some(30), 6), (5, Some(70), None, 6)]
    );
    assert_eq!(
        db.rows(query.filter(|(number, ..)| number.eq(2))),
        [(2, Some(20), Some(5), 6)]
    );
    let later = Parent::query().order_by(|p| p.id).select(|p| {
        count().over(
            window()
                .order_by(p.x.asc().nulls_last())
                .range(FrameBound::CurrentRow, FrameBound::UnboundedFollowing),
        )
    });
    assert_eq!(db.rows(later), [4, 2, 1, 4]);
    assert_eq!(
        db.rows(
            parent_ids()
                .order_by(|id| id)
                .limit(2)
                .select(|_| count().over(window()))
        ),
        [2, 2]
    );
}

fn windows_over_computed_values(db: &mut Db) {
    family(db);
    let running = Child::query().order_by(|c| c.id).select(|c| {
        (c.id * 10)
            .sum()
            .over(window().partition_by(c.id % 2).order_by(-c.id))
    });
    assert_eq!(db.rows(running), [90, 120, 80, 100, 50, 60].map(Some));
}

fn a_window_over_no_rows(db: &mut Db) {
    family(db);
    let number = |p: ParentColumns| {
        select(lit(10_i64))
            .filter(|ten| ten.eq(p.x))
            .select(|_| row_number().over(window()))
            .order_by(|n| n)
            .limit(1)
            .scalar()
    };
    check(
        db,
        Parent::query().select(|p| (p.id, number(p))),
        &[(1, Some(1)), (2, None), (3, None), (4, Some(1))],
    );
}

fn a_window_over_a_column_that_equals_an_expression(db: &mut Db) {
    family(db);
    for partitions in [1, 2] {
        use_partitions(db, partitions);
        let query = Parent::query()
            .filter(|p| (p.id * p.id).eq(p.id))
            .select(|p| (p.id, row_number().over(window().partition_by(p.id))));
        assert_eq!(db.rows(query), [(1, 1)]);
    }
}
