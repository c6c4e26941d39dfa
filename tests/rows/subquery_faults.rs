//! Subqueries that an engine gets wrong when they are written the obvious way.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    rows_with_nulls_and_sums,
    a_constant_subquery_in_a_correlated_one,
    a_window_over_an_outer_value,
    a_window_over_no_rows,
    an_outer_value_that_is_bound,
    a_join_condition_on_outer_values_alone,
    a_negated_outer_column_of_a_cte,
    an_empty_list_on_the_missing_side
);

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
