//! Queries that made an engine's planner drop a condition, fail, or take down its process.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    a_join_of_constant_rows_is_sorted,
    a_page_of_a_union_is_sorted_by_its_constants,
    a_window_over_a_column_that_equals_an_expression,
    a_joined_key_does_not_decide_the_other_keys,
    a_subquery_with_no_row_is_null,
    a_constant_column_is_null_where_no_row_matches,
    a_join_of_sorted_pages_is_sorted_again,
    a_filter_above_a_union_with_an_empty_side,
    rows_of_several_threads_are_sorted_by_a_computed_key,
    a_total_of_floats_is_the_same_at_each_use,
    null_safe_keys_survive_a_further_join,
    pages_of_pages_do_not_overflow,
    a_subquery_sorts_by_its_joined_text,
    ctes_that_multiply_are_refused,
    a_huge_page_of_groups,
    an_equality_across_three_tables,
    a_filter_on_groups_of_a_bound_value,
    a_filter_on_a_value_beside_a_total,
    a_filter_on_equal_names_above_a_join,
    two_aggregates_of_one_case
);

/// DataFusion failed a check of its own.
fn two_aggregates_of_one_case(db: &mut Db) {
    family(db);
    let counted = Parent::query().select(|p| (p.id, count()));
    let extremes = counted.select(|(id, n)| {
        let case = || when(id.between(n, id), id).otherwise(n);
        (case().min(), case().max())
    });
    assert_eq!(db.rows(extremes), [(Some(1), Some(4))]);
}

/// DataFusion filtered the rows that it counted, and kept the total.
fn a_filter_on_a_value_beside_a_total(db: &mut Db) {
    family(db);
    let total = || Parent::query().select(|_| (lit(2_i64), count()));
    assert_eq!(db.rows(total().filter(|(two, _)| two.eq(1))), []);
    assert_eq!(db.rows(total().limit(5).filter(|(two, _)| two.eq(1))), []);
    let levels = Parent::query().select(|p| (dsl::rollup(p.id), count()));
    assert_eq!(db.rows(levels.filter(|(id, _)| id.eq(1))), [(Some(1), 1)]);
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

/// DataFusion adds the offsets of nested pages to their limits.
fn pages_of_pages_do_not_overflow(db: &mut Db) {
    family(db);
    let joined = parent_ids()
        .order_by(|id| id)
        .offset(1)
        .left_join(Child::query(), |(id, c)| c.id.eq(id));
    assert_eq!(db.rows(joined.offset(2).select(|(id, _)| id)), [4]);
    let past_the_end = select(lit(1_i64))
        .limit(1)
        .offset(1)
        .left_join(parent_ids(), |(one, id)| id.eq(one));
    assert_eq!(db.rows(past_the_end.offset(5)), []);
}

/// DataFusion could not plan this.
fn a_subquery_sorts_by_its_joined_text(db: &mut Db) {
    family(db);
    let lengths = Child::query().select(|c| {
        (
            c.parent,
            c.v.cast::<String>().string_agg(", ").length().cast::<i64>(),
        )
    });
    let longest = lengths
        .order_by(|(parent, length)| (length.desc().nulls_last(), parent))
        .select(|(_, length)| length)
        .limit(1);
    assert_eq!(db.value(longest.scalar()), Some(5));
}

/// MariaDB took all memory for such a query, and DataFusion never finished planning it.
fn ctes_that_multiply_are_refused(db: &mut Db) {
    db.load([PARENTS[0]]);
    let doubled =
        |times| (0..times).fold(parent_ids(), |ids, _| ids.clone().union(ids).cte("twice"));
    assert_eq!(db.rows(doubled(4)), [1]);
    if matches!(
        db.dialect(),
        Dialect::MariaDb | Dialect::MySql | Dialect::DataFusion
    ) {
        assert!(matches!(
            db.fetch_all(&doubled(11)),
            Err(dsl::Error::LimitExceeded { .. })
        ));
    } else {
        assert_eq!(db.rows(doubled(11)), [1]);
    }
}

/// DataFusion reserved memory for the whole limit, and that aborted the process.
fn a_huge_page_of_groups(db: &mut Db) {
    db.load([PARENTS[0], PARENTS[1]]);
    let largest = || {
        Parent::query()
            .select(|p| (p.id, p.id.max()))
            .order_by(|(_, most)| most.desc().nulls_last())
    };
    assert_eq!(db.rows(largest().offset(1)), [(1, Some(1))]);
    assert_eq!(
        db.rows(largest().limit(1 << 50)),
        [(2, Some(2)), (1, Some(1))]
    );
    assert_eq!(
        db.rows(parent_ids().distinct().order_by(|id| id).offset(1)),
        [2]
    );
}

fn an_equality_across_three_tables(db: &mut Db) {
    db.load([PARENTS[0], PARENTS[1]]);
    let triples = parent_ids()
        .cross_join(parent_ids())
        .join(parent_ids(), |(a, b, c)| c.eq(a).and((a + b).eq(c + 1)));
    check(db, triples, &[(1, 1, 1), (2, 1, 2)]);
}

/// MariaDB crashed on this.
fn a_filter_on_groups_of_a_bound_value(db: &mut Db) {
    db.load([PARENTS[0], PARENTS[1]]);
    let groups = Parent::query()
        .select(|p| (lit(1_i64), p.id))
        .select(|(one, id)| (one, lit(1_i64) + one, id, id.sum()));
    check(
        db,
        groups
            .filter(|(_, two, id, _)| two.eq(id))
            .select(|(_, _, id, _)| id),
        &[2],
    );
}

/// DataFusion's plans depend on the number of cores.
fn use_partitions(db: &mut Db, count: u8) {
    if db.dialect() == Dialect::DataFusion {
        db.execute(&format!(
            "SET datafusion.execution.target_partitions = {count}"
        ));
    }
}

fn a_constant_column_is_null_where_no_row_matches(db: &mut Db) {
    family(db);
    for partitions in [1, 2] {
        use_partitions(db, partitions);
        let joined = || {
            Parent::query().left_join(Child::query().filter(|c| c.v.eq(5)), |(p, c)| {
                c.parent.eq(p.id)
            })
        };
        let sorted = joined().order_by(|(p, c)| (c.v.asc().nulls_first(), p.id));
        assert_eq!(db.rows(sorted.select(|(p, _)| p.id)), [2, 3, 4, 1]);
        check(
            db,
            joined().select(|(_, c)| (c.v, count())),
            &[(None, 3), (Some(5), 1)],
        );

        let marked = Parent::query()
            .left_join(select(lit(7_i64)), |(p, _)| p.id.eq(1))
            .order_by(|(p, seven)| (seven.asc().nulls_first(), p.id));
        assert_eq!(db.rows(marked.select(|(p, _)| p.id)), [2, 3, 4, 1]);
    }
}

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

fn a_filter_above_a_union_with_an_empty_side(db: &mut Db) {
    family(db);
    let pairs = || {
        Child::query()
            .join(Parent::query(), |(c, p)| c.parent.eq(p.id))
            .select(|(c, p)| (c.id, p.id))
    };
    let none = pairs().filter(|(id, _)| id.is_in([0_i64; 0]));
    for both in [pairs().union(none.clone()), pairs().union_all(none)] {
        check(
            db,
            both.filter(|(child, parent)| child.eq(parent)),
            &[(1, 1)],
        );
    }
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

fn a_subquery_with_no_row_is_null(db: &mut Db) {
    family(db);
    let total = || Parent::query().select(|_| count());
    let nobody = Parent::query().filter(|p| p.id.eq(99));
    for none in [
        nobody.select(|_| lit(7_i64)).limit(1),
        total().filter(|n| n.gt(99)),
        total().offset(1),
    ] {
        let value = || none.clone().scalar();
        let first = Parent::query().filter(|p| p.id.eq(1));
        check(
            db,
            first.select(|_| (value(), value().is_null(), value().coalesce(5))),
            &[(None, true, 5)],
        );
    }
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

fn a_page_of_a_union_is_sorted_by_its_constants(db: &mut Db) {
    family(db);
    let tagged = |tag: i64, added: i64| Parent::query().select(|p| (lit(tag), p.id + added));
    for partitions in [1, 2] {
        use_partitions(db, partitions);
        for both in [
            tagged(3, 0).union_all(tagged(1, 10)),
            tagged(1, 10).union_all(tagged(3, 0)),
        ] {
            let first = both.order_by(|(tag, id)| (tag, id)).limit(1);
            assert_eq!(db.rows(first), [(1, 11)]);
        }
    }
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
