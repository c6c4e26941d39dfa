//! Windows that an engine gets wrong when they are written the obvious way.

use dsl::FrameBound::CurrentRow;
use dsl::percent_rank;
use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    a_window_keeps_its_frame_beside_one_in_its_key,
    a_window_shares_a_column_with_the_order,
    a_window_before_is_in_meets_the_null_of_its_subquery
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
