//! Sorted groups, and groups that an index gives.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    groups_keep_an_order_of_their_keys,
    groups_keep_the_order_of_a_twin_column
);
on_databases!(null_finds_its_group_in_an_index);

fn groups_keep_an_order_of_their_keys(db: &mut Db) {
    family(db);
    let children = || Child::query().filter(|c| c.parent.is_not_null());
    let sums = |rows: SelectBuilder<Child>| rows.select(|c| (c.parent, c.v.sum()));
    let cases = [
        (
            sums(children().order_by(|c| c.parent.desc())).limit(1),
            vec![(9, 30)],
        ),
        // The keys after the group's own sorted only the rows inside each group.
        (
            sums(children().order_by(|c| (c.parent.desc(), c.id))),
            vec![(9, 30), (2, 20), (1, 20)],
        ),
        (
            sums(children().order_by(|c| c.parent.desc()).limit(3)).offset(1),
            vec![(2, 20)],
        ),
        (
            children()
                .order_by(|c| -c.parent)
                .select(|c| (-c.parent, c.v.sum()))
                .limit(2),
            vec![(-9, 30), (-2, 20)],
        ),
    ];
    for (query, expected) in cases {
        let expected: Vec<_> = expected
            .into_iter()
            .map(|(key, sum)| (Some(key), Some(sum)))
            .collect();
        assert_eq!(db.rows(query.clone()), expected);
        assert_eq!(db.rows(query.optimize()), expected);
    }
    let last_group = |p: ParentColumns| {
        sums(
            children()
                .filter(|c| c.parent.le(p.id))
                .order_by(|c| c.parent.desc()),
        )
        .select(|(key, _)| key)
        .limit(1)
        .scalar()
    };
    check(
        db,
        Parent::query().select(|p| (p.id, last_group(p))),
        &[(1, Some(1)), (2, Some(2)), (3, Some(2)), (4, Some(2))],
    );
}

fn groups_keep_the_order_of_a_twin_column(db: &mut Db) {
    family(db);
    let groups = Parent::query()
        .select(|p| (p.id, p.id))
        .order_by(|(_, twin)| twin.desc())
        .limit(3)
        .select(|(_, twin)| (twin, count()));
    assert_eq!(db.rows(groups), [(4, 1), (3, 1), (2, 1)]);
}

fn null_finds_its_group_in_an_index(db: &mut Db) {
    family(db);
    db.execute("CREATE INDEX by_parent ON child (parent)");
    let sizes = Child::query().select(|c| (c.parent, count()));
    let query = select(null::<i64>())
        .left_join(sizes, |(key, (parent, _))| parent.is_not_distinct_from(key))
        .select(|(_, (_, size))| size);
    check(db, query, &[Some(1)]);
}
