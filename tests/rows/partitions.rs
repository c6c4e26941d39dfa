//! Rows that an engine computes on several threads.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    rows_of_several_threads_are_sorted_by_a_computed_key,
    a_total_of_floats_is_the_same_at_each_use
);

fn a_total_of_floats_is_the_same_at_each_use(db: &mut Db) {
    use_partitions(db, 8);
    let totals = dsl::series(1, 100_000)
        .select(|n| (n % 50, (lit(1.0) / n.cast::<f64>()).sum()))
        .cte("totals");
    let sums = totals.clone().select(|(_, sum)| sum);
    assert_eq!(
        db.value(totals.filter(|(_, sum)| sum.is_in(sums)).count()),
        50
    );
}

fn rows_of_several_threads_are_sorted_by_a_computed_key(db: &mut Db) {
    family(db);
    let twice = || parent_ids().union_all(parent_ids());
    assert_eq!(
        db.rows(twice().order_by(|id| -(id * id)).limit(3)),
        [4, 4, 3]
    );
    assert_eq!(
        db.rows(twice().order_by(|id| ((id * id).lt(id + 4), id)).limit(3)),
        [3, 3, 4]
    );
}
