//! Join conditions with constants, with NULL, and across several tables.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    both_keys_of_a_join_become_the_same_constant,
    null_equals_nothing_beside_a_null_safe_test,
    a_filter_on_equal_names_above_a_join,
    null_safe_keys_survive_a_further_join,
    an_equality_across_three_tables,
    a_joined_key_does_not_decide_the_other_keys
);
on_databases!(null_equals_nothing_in_an_index);

/// The filter makes the left join an inner one, so the planner learns late that `one` is never NULL.
fn both_keys_of_a_join_become_the_same_constant(db: &mut Db) {
    family(db);
    let matched = || {
        let marked = Child::query().select(|c| (c.id, lit(1_i64)));
        Parent::query()
            .left_join(marked, |(p, (id, _))| id.eq(p.id))
            .select(|(p, (_, one))| (p.id, one))
            .filter(|(id, one)| one.is_not_null().and(id.lt(3)))
    };
    let pairs = || {
        matched()
            .join(Parent::query(), |(id, _, p)| p.id.eq(id))
            .left_join(matched(), |(_, left, _, (_, right))| {
                left.is_null().eq(right.is_null())
            })
            .select(|(id, _, p, (other, _))| (id, p.id, other))
    };
    let expected = [(1, 1), (1, 2), (2, 1), (2, 2)].map(|(id, other)| (id, id, Some(other)));
    check(db, pairs(), &expected);
    let in_a_subquery = parent_ids().filter(|id| id.eq(pairs().count()));
    check(db, in_a_subquery, &[4]);
}

/// Shrunk from the random test's seed 770021.
fn null_equals_nothing_beside_a_null_safe_test(db: &mut Db) {
    family(db);
    let marked = || Child::query().select(|c| (c.v, c.v.is_null()));
    let query = Parent::query()
        .left_join(marked(), |(p, (v, _))| {
            p.x.is_not_distinct_from(v).and(p.x.eq(v).or(p.x.le(p.x)))
        })
        .select(|(p, (_, is_null))| (p.id, is_null));
    check(
        db,
        query,
        &[
            (1, Some(false)),
            (2, Some(false)),
            (3, None),
            (4, Some(false)),
        ],
    );
}

fn null_equals_nothing_in_an_index(db: &mut Db) {
    family(db);
    db.run(&Child::insert((100..300).map(|id| Child {
        id,
        parent: None,
        v: Some(id),
    })))
    .unwrap();
    db.execute("CREATE INDEX child_v ON child (v)");
    let alike = |p: ParentColumns| Child::query().filter(|c| c.v.is_not_distinct_from(p.x));
    let joined = || Parent::query().join(Child::query(), |(p, c)| c.v.is_not_distinct_from(p.x));
    let queries = [
        joined().filter(|(p, c)| c.v.eq(p.x)).select(|(p, _)| p.id),
        joined()
            .filter(|(p, c)| !c.v.ne(p.x).and(p.x.lt(0)))
            .select(|(p, _)| p.id),
        joined()
            .select(|(p, c)| (p.id, p.x, c.v))
            .cte("pairs")
            .filter(|(_, x, v)| x.eq(v))
            .select(|(id, ..)| id),
        Parent::query()
            .filter(|p| p.x.is_in(alike(p).select(|c| c.v)))
            .select(|p| p.id),
        Parent::query()
            .filter(|p| alike(p).filter(|c| c.v.eq(p.x)).count().gt(0))
            .select(|p| p.id),
    ];
    queries
        .into_iter()
        .for_each(|query| check(db, query, &[1, 2, 4]));
    check(db, joined().select(|(p, _)| p.id), &[1, 2, 3, 4]);
    let matched = Parent::delete().filter(|p| p.x.is_in(alike(p).select(|c| c.v)));
    assert_eq!(db.run(&matched).unwrap(), 3);
}

/// DataFusion tested both ids against the statistics of one table's Parquet file, and skipped it.
fn a_filter_on_equal_names_above_a_join(db: &mut Db) {
    #[derive(Table)]
    struct Link {
        id: i64,
        to: i64,
    }
    db.load([(0, -1), (1, 1)].map(|(id, to)| Link { id, to }));
    let unmatched = Link::query()
        .right_join(Link::query(), |(a, b)| a.to.eq(b.id))
        .filter(|(a, b)| a.id.eq(1).and(b.id.gt(1)).or(a.id.gt(1)).or(a.id.is_null()))
        .select(|(a, b)| (b.id, a.id));
    assert_eq!(db.rows(unmatched), [(0, None)]);
}

/// DataFusion lost the rows whose keys are NULL when it flattened the two joins.
fn null_safe_keys_survive_a_further_join(db: &mut Db) {
    family(db);
    let pairs = Parent::query()
        .join(Child::query(), |(p, c)| p.x.is_not_distinct_from(c.v))
        .select(|(p, _)| p.id);
    let query = Child::query()
        .join(pairs, |(c, _)| c.id.eq(1))
        .filter(|(c, _)| c.v.le(c.v))
        .select(|(_, id)| id);
    check(db, query, &[1, 2, 3, 4]);
}

fn an_equality_across_three_tables(db: &mut Db) {
    db.load([PARENTS[0], PARENTS[1]]);
    let triples = parent_ids()
        .cross_join(parent_ids())
        .join(parent_ids(), |(a, b, c)| c.eq(a).and((a + b).eq(c + 1)));
    check(db, triples, &[(1, 1, 1), (2, 1, 2)]);
}

fn a_joined_key_does_not_decide_the_other_keys(db: &mut Db) {
    let keys = || dsl::series(1_i64, 2).select(|n| (n, count()));
    let pairs = || keys().join(dsl::series(1_i64, 5), |(key, _, n)| key.le(n + 1));
    let grouped = || {
        pairs()
            .select(|(key, _, n)| (key, -n, count()))
            .select(|(key, n, _)| (key, n))
    };
    let distinct = || pairs().select(|(key, _, n)| (key, -n)).distinct();
    let sorted = [1, 2].map(|key| (-5..0).map(move |n| (key, n)));
    let sorted: Vec<_> = sorted.into_iter().flatten().collect();
    let computed = pairs()
        .select(|(key, _, n)| (key, n * -1, count()))
        .select(|(key, n, _)| (key, n));
    for rows in [
        computed,
        grouped(),
        distinct(),
        distinct().except(grouped().limit(0)),
    ] {
        assert_eq!(db.rows(rows.clone().order_by(|(key, n)| (key, n))), sorted);
        let again = rows.clone().select(|(key, n)| (key, n, count()));
        check(
            db,
            again.select(|(key, ..)| (key, count())),
            &[(1, 5), (2, 5)],
        );
        assert!(!db.explain(&rows).unwrap().is_empty());
    }
}
