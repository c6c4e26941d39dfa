//! Correlated subqueries, with each kind of value from the query around them.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_databases!(a_left_join_on_a_page_of_children_gives_each_row_once);
on_all_engines!(
    a_constant_subquery_in_a_correlated_one,
    a_window_over_an_outer_value,
    groups_by_a_computed_key_for_each_outer_row,
    an_outer_value_that_is_bound,
    a_key_of_a_group_is_selected_in_a_page,
    an_outer_value_that_is_a_long_expression,
    a_join_condition_on_outer_values_alone,
    a_negated_outer_column_of_a_cte
);

fn groups_by_a_computed_key_for_each_outer_row(db: &mut Db) {
    family(db);
    let counts = Parent::query().select(|p| {
        let later = Child::query().filter(|c| c.id.gt(p.id));
        (p.id, later.select(|c| (c.id + 1, count())).count())
    });
    check(db, counts, &[(1, 5), (2, 4), (3, 3), (4, 2)]);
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

fn a_key_of_a_group_is_selected_in_a_page(db: &mut Db) {
    family(db);
    let sums = Parent::query().select(|p| {
        let page = Child::query()
            .order_by(|c| c.id)
            .select(|c| (c.id, p.id))
            .limit(2);
        (
            p.id,
            count(),
            page.select(|(own, outer)| (own + outer).sum()).scalar(),
        )
    });
    check(
        db,
        sums.select(|(id, _, sum)| (id, sum)),
        &[(1, Some(5)), (2, Some(7)), (3, Some(9)), (4, Some(11))],
    );
    let groups = Parent::query()
        .select(|p| (p.id, count()))
        .select(|(id, _)| {
            let page = Child::query()
                .order_by(|c| c.id)
                .select(|c| (c.id, id))
                .limit(2);
            (id, page.select(|(own, outer)| (own + outer).sum()).scalar())
        });
    check(
        db,
        groups,
        &[(1, Some(5)), (2, Some(7)), (3, Some(9)), (4, Some(11))],
    );
}

fn a_left_join_on_a_page_of_children_gives_each_row_once(db: &mut Db) {
    family(db);
    let large = |p| {
        children_of(p)
            .order_by(|c| c.id)
            .limit(5)
            .filter(|c| c.id.gt(0))
            .exists()
    };
    let pairs = Parent::query().left_join(Parent::query(), |(p, other)| {
        other.id.eq(p.id).and(large(p))
    });
    check(
        db,
        pairs.select(|(p, other)| (p.id, other.id)),
        &[(1, Some(1)), (2, Some(2)), (3, None), (4, None)],
    );
}
