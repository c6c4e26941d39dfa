//! Joins of sorted rows.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    a_join_of_sorted_pages_is_sorted_again,
    a_join_of_constant_rows_is_sorted
);

fn a_join_of_sorted_pages_is_sorted_again(db: &mut Db) {
    family(db);
    use_partitions(db, 1);
    let children = Child::query()
        .filter(|c| c.parent.eq(1))
        .order_by(|c| c.id)
        .limit(2);
    let twins = Parent::query()
        .filter(|p| p.x.eq(10).or(p.x.gt(99)))
        .order_by(|p| p.x)
        .limit(9);
    let pairs = children
        .join(twins, |(c, p)| (c.parent * 10_i64).eq(p.x))
        .order_by(|(c, p)| (p.x, c.id));
    assert_eq!(db.rows(pairs.select(|(c, _)| c.id)), [1, 1, 2, 2]);
}

fn a_join_of_constant_rows_is_sorted(db: &mut Db) {
    family(db);
    let rows = [
        (2_i64, Some(0_i64), Some(3_i64)),
        (3, Some(1), None),
        (1, None, Some(0)),
    ];
    for partitions in [1, 2] {
        use_partitions(db, partitions);
        let joined = dsl::values(rows)
            .join(Parent::query(), |(id, _, _, p)| id.eq(p.id))
            .order_by(|(id, a, b, _)| (id, a, b))
            .select(|(id, ..)| (id, id, id));
        assert_eq!(db.rows(joined), [(1, 1, 1), (2, 2, 2), (3, 3, 3)]);
    }
}
