//! Subqueries that an engine gets wrong when they are written the obvious way.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    rows_with_nulls_and_sums,
    a_constant_subquery_in_a_correlated_one,
    a_window_over_an_outer_value,
    a_window_over_no_rows,
    a_null_matches_no_key_in_a_set_operation,
    each_reader_of_an_except_misses_its_removed_rows,
    unequal_rows_keep_the_missing_side_of_a_join,
    an_in_over_rows_from_rust_keeps_its_filter,
    groups_by_a_computed_key_for_each_outer_row,
    an_aggregate_among_the_rows_of_a_subquery,
    a_page_that_is_read_twice_keeps_its_order,
    a_negative_value_among_constant_rows,
    an_outer_value_that_is_bound,
    an_outer_value_that_is_a_long_expression,
    a_join_condition_on_outer_values_alone,
    a_negated_outer_column_of_a_cte,
    an_empty_list_on_the_missing_side
);

fn groups_by_a_computed_key_for_each_outer_row(db: &mut Db) {
    family(db);
    let counts = Parent::query().select(|p| {
        let later = Child::query().filter(|c| c.id.gt(p.id));
        (p.id, later.select(|c| (c.id + 1, count())).count())
    });
    check(db, counts, &[(1, 5), (2, 4), (3, 3), (4, 2)]);
}

fn an_in_over_rows_from_rust_keeps_its_filter(db: &mut Db) {
    family(db);
    let found = parent_ids().filter(|id| id.eq(1)).select(|id| {
        let others = dsl::values([None, Some(2_i64), Some(3), Some(1)]).filter(|n| n.ne(id));
        when(id.nullable().is_in(others), 1_i64).otherwise(0_i64)
    });
    check(db, found, &[0]);
}

fn unequal_rows_keep_the_missing_side_of_a_join(db: &mut Db) {
    family(db);
    let nobody = || Child::query().filter(|c| c.id.gt(100));
    let query = Parent::query()
        .left_join(Child::query(), |(p, c)| c.id.eq(p.id + 100))
        .filter(|(p, c)| !(p.id, c.id).eq_row(nobody().select(|_| (count(), count().nullable()))))
        .select(|(p, _)| p.id);
    check(db, query, &[1, 2, 3, 4]);
}

fn each_reader_of_an_except_misses_its_removed_rows(db: &mut Db) {
    family(db);
    let later = || parent_ids().filter(|id| id.gt(1));
    for (rows, expected) in [
        (parent_ids().except(later()), &[1, 1][..]),
        (parent_ids().intersect(later()), &[2, 2, 3, 3, 4, 4]),
    ] {
        let kept = rows.cte("kept");
        check(db, kept.clone().union_all(kept), expected);
    }
}

fn a_null_matches_no_key_in_a_set_operation(db: &mut Db) {
    family(db);
    let keys = || Parent::query().select(|p| p.id.nullable());
    let nulls = || Child::query().filter(|c| c.v.is_null()).select(|c| c.v);
    assert!(!db.rows(nulls()).is_empty());
    check(db, keys().intersect(nulls()).cte("both_have"), &[]);
    check(db, nulls().intersect(keys()).cte("both_have"), &[]);
    check(
        db,
        keys().except(nulls()).cte("rest"),
        &[1, 2, 3, 4].map(Some),
    );
}

fn rows_with_nulls_and_sums(db: &mut Db) {
    family(db);
    let fourth = || {
        Child::query()
            .filter(|c| c.id.eq(4))
            .select(|c| (c.v, c.id))
    };
    let unknown = Parent::query()
        .filter(|p| (p.x, p.id).eq_row(fourth()).is_null())
        .select(|p| p.id);
    check(db, unknown, &[4]);
    let totals = Child::query()
        .select(|c| (c.parent, c.v.sum()))
        .cte("totals");
    let own = |parent: Column<Option<i64>>| {
        Child::query()
            .filter(|c| c.parent.eq(parent))
            .select(|c| (c.v.max(), count()))
    };
    let lone = totals
        .filter(|(parent, total)| (total, lit(1_i64)).eq_row(own(parent)))
        .select(|(parent, _)| parent);
    check(db, lone, &[Some(9)]);
}

fn a_constant_subquery_in_a_correlated_one(db: &mut Db) {
    family(db);
    let largest = || Parent::query().select(|p| p.x.max()).scalar();
    let query = Parent::query().select(|p| (p.id, largest().is_in(children_of(p).select(|c| c.v))));
    check(
        db,
        query,
        &[
            (1, Some(false)),
            (2, Some(true)),
            (3, Some(false)),
            (4, Some(false)),
        ],
    );
}

/// Written in place, this shape crashes MariaDB.
fn a_window_over_an_outer_value(db: &mut Db) {
    family(db);
    let nobody = Parent::query()
        .join(Child::query(), |(p, c)| c.parent.eq(p.id))
        .filter(|(_, c)| c.v.is_distinct_from(c.v))
        .select(|(_, c)| c.v);
    let earlier = |v: Column<Option<i64>>| {
        Child::query()
            .filter(|c| {
                c.v.is_not_distinct_from(v)
                    .and(Child::query().filter(|d| d.id.le(c.id)).exists())
            })
            .select(|c| (c.id, v.lag(1).over(window().order_by(c.id))))
            .order_by(|(id, lag)| (id, lag.asc().nulls_last()))
            .select(|(_, lag)| lag)
            .limit(1)
            .scalar()
    };
    let padded = nobody.right_join(select(lit(1_i64)), |(v, one)| v.is_not_distinct_from(one));
    check(
        db,
        padded.select(|(v, one)| (one, earlier(v))),
        &[(1, None)],
    );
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

fn an_outer_value_that_is_bound(db: &mut Db) {
    family(db);
    let sizes = Parent::query()
        .select(|p| (p, lit(1_i64)))
        .select(|(p, one)| {
            let totals = children_of(p).select(|c| {
                (
                    (c.id + one).cast::<String>().string_agg_distinct(","),
                    count(),
                )
            });
            (p.id, totals.select(|(_, size)| size).scalar())
        });
    check(
        db,
        sizes,
        &[(1, Some(2)), (2, Some(2)), (3, Some(0)), (4, Some(0))],
    );
}

fn a_join_condition_on_outer_values_alone(db: &mut Db) {
    db.load([PARENTS[0], PARENTS[1]]);
    let matched = Parent::query().select(|outer| {
        let pairs =
            Parent::query().left_join(Parent::query(), |(a, b)| a.id.eq(b.id).and(outer.id.eq(1)));
        (outer.id, pairs.select(|(_, b)| b.id.count()).scalar())
    });
    check(db, matched, &[(1, Some(2)), (2, Some(0))]);
}

#[derive(Table, Debug, Clone, Copy, PartialEq)]
struct Switch {
    id: i64,
    is_on: bool,
}

fn a_negated_outer_column_of_a_cte(db: &mut Db) {
    db.load([
        Switch {
            id: 1,
            is_on: false,
        },
        Switch { id: 2, is_on: true },
        Switch { id: 3, is_on: true },
    ]);
    let counts = Switch::query().cte("all_switches").select(|outer| {
        let alike = Switch::query().filter(|s| outer.is_on.eq(s.is_on));
        let implied = Switch::query().filter(|s| (!outer.is_on).or(s.is_on));
        let neither = Switch::query().filter(|s| !outer.is_on.or(s.is_on));
        (outer.id, alike.count(), implied.count(), neither.count())
    });
    check(db, counts, &[(1, 1, 3, 1), (2, 2, 2, 0), (3, 2, 2, 0)]);
}

fn an_empty_list_on_the_missing_side(db: &mut Db) {
    db.load([PARENTS[0], PARENTS[1]]);
    let tested = || Parent::query().select(|p| (p.id, p.id.is_in(Vec::<i64>::new())));
    let left = parent_ids()
        .left_join(tested(), |(id, (other, _))| other.eq(id + 1))
        .select(|(id, (_, found))| (id, found));
    check(db, left, &[(1, Some(false)), (2, None)]);
    let next = Parent::query().select(|p| p.id + 1);
    let full = next
        .full_join(tested(), |(id, (other, _))| other.eq(id))
        .select(|(id, (_, found))| (id, found));
    check(
        db,
        full,
        &[(None, Some(false)), (Some(2), Some(false)), (Some(3), None)],
    );
}

/// The subquery's column is short as written, and long once the outer value stands in it.
fn an_outer_value_that_is_a_long_expression(db: &mut Db) {
    family(db);
    let long = Parent::query().select(|p| (0..12).fold(p.id + 0, |sum, _| sum + p.id));
    let query = long.select(|n| {
        let matches = Child::query()
            .select(|c| c.id * n + n + n)
            .filter(|value| value.lt(100));
        (n, matches.count())
    });
    check(db, query, &[(13, 5), (26, 1), (39, 0), (52, 0)]);
}

fn an_aggregate_among_the_rows_of_a_subquery(db: &mut Db) {
    family(db);
    let xs = || Parent::query().select(|p| p.x);
    let least = || Child::query().select(|c| (c.parent, c.v.min()));
    let found = [(None, Some(10)), (Some(2), Some(20))];
    check(db, least().filter(|(_, v)| v.is_in(xs())), &found);
    let long_list = (10..=20).step_by(10).chain(100..40_000);
    check(
        db,
        least().filter(|(_, v)| v.is_in(long_list.collect::<Vec<i64>>())),
        &found,
    );

    let after_many_values = Child::query()
        .filter(|c| c.id.is_in((0..32_700).collect::<Vec<i64>>()))
        .select(|c| (c.parent, c.v.min()))
        .filter(|(_, v)| v.is_in((100..300).chain([10, 20]).collect::<Vec<i64>>()));
    check(db, after_many_values, &found);

    let tests = Child::query().select(|c| {
        let size = count() + 3;
        (c.parent, c.v.min().is_in(xs()), size.is_in(parent_ids()))
    });
    let expected = [
        (None, Some(true), true),
        (Some(1), None, false),
        (Some(2), Some(true), false),
        (Some(9), None, true),
    ];
    check(db, tests, &expected);

    let known = || xs().filter(|x| x.is_not_null());
    let sorted = least()
        .order_by(|(_, v)| (v.is_in(known()), v))
        .select(|(_, v)| v);
    assert_eq!(db.rows(sorted), [5, 30, 10, 20].map(Some));
}

/// To decorrelate an inequality, we read the page twice, and break its ties by the table's key.
fn a_page_that_is_read_twice_keeps_its_order(db: &mut Db) {
    family(db);
    let page = || {
        Child::query()
            .filter(|c| c.parent.is_not_null())
            .order_by(|c| c.parent)
            .limit(4)
    };
    let refined = page()
        .then_order_by(|c| c.id.desc())
        .filter(|c| Parent::query().filter(|p| p.x.gt(c.id)).count().gt(0))
        .select(|c| c.id);
    let parents = page()
        .select(|c| c.parent)
        .distinct()
        .limit(1)
        .filter(|parent| Parent::query().filter(|p| p.x.gt(parent)).count().gt(0));
    let grouped = page()
        .select(|c| (c.parent, c.id, count()))
        .then_order_by(|(_, id, _)| id.desc())
        .filter(|(_, id, _)| Parent::query().filter(|p| p.x.gt(id)).count().gt(0))
        .select(|(_, id, _)| id);
    for query in [refined, grouped] {
        assert_eq!(db.rows(query.clone()), [2, 1, 4, 3]);
        assert_eq!(db.rows(query.decorrelate()), [2, 1, 4, 3]);
    }
    check(db, parents, &[Some(1)]);
}

fn a_negative_value_among_constant_rows(db: &mut Db) {
    family(db);
    let one_row = || select(lit(-7_i64)).limit(1).filter(|n| n.lt(0));
    let tests = Parent::query().by_key(1).select(|_| {
        (
            lit(-7_i64).is_in(one_row()),
            (lit(-8_i64) + 1).is_in(one_row()),
            lit(7_i64).is_in(one_row()),
        )
    });
    check(db, tests, &[(true, true, false)]);
}
