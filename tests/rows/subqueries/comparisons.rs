//! IN, EXISTS and comparisons with the rows of a subquery.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    an_in_over_rows_from_rust_keeps_its_filter,
    rows_with_nulls_and_sums,
    an_aggregate_among_the_rows_of_a_subquery,
    a_negative_value_among_constant_rows,
    an_exists_compares_subqueries,
    a_subquery_sorts_by_its_joined_text,
    a_subquery_with_no_row_is_null
);
on_databases!(
    an_in_over_one_computed_value_is_read_twice,
    a_subquery_with_no_table_obeys_its_limit,
    a_day_is_unknown_among_the_largest_of_no_days
);

fn an_in_over_rows_from_rust_keeps_its_filter(db: &mut Db) {
    family(db);
    let found = parent_ids().filter(|id| id.eq(1)).select(|id| {
        let others = dsl::values([None, Some(2_i64), Some(3), Some(1)]).filter(|n| n.ne(id));
        when(id.nullable().is_in(others), 1_i64).otherwise(0_i64)
    });
    check(db, found, &[0]);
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

/// MariaDB turned this EXISTS into an IN of two subqueries, and failed with error 1235.
fn an_exists_compares_subqueries(db: &mut Db) {
    family(db);
    let has_match = |p: ParentColumns| {
        Child::query()
            .filter(|c| {
                c.id.eq(children_of(p).count())
                    .and(c.parent.eq(children_of(p).count() - 1))
                    .and(c.parent.eq(p.id))
            })
            .exists()
    };
    check(db, Parent::query().filter(has_match).select(|p| p.id), &[1]);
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

/// On MariaDB the whole of it becomes a recursive CTE, so that its rows are computed once. That crashed the server.
fn an_in_over_one_computed_value_is_read_twice(db: &mut Db) {
    family(db);
    let tested = Parent::query()
        .order_by(|p| p.x)
        .cross_join(select(lit(1_i64)))
        .select(|(p, one)| (p.id, p.id.is_in(select(p.id * p.id * one))))
        .recursive("tested", |rows| rows.filter(|(id, _)| id.lt(0)));
    check(db, tested, &[(1, true), (2, false), (3, false), (4, false)]);
}

fn a_subquery_with_no_table_obeys_its_limit(db: &mut Db) {
    family(db);
    let query = parent_ids().select(|id| (id, select(lit(1_i64)).limit(0).scalar()));
    check(db, query, &[(1, None), (2, None), (3, None), (4, None)]);
}

fn a_day_is_unknown_among_the_largest_of_no_days(db: &mut Db) {
    #[derive(Table)]
    struct Visit {
        id: i64,
        day: chrono::NaiveDate,
    }
    db.load([Visit {
        id: 1,
        day: chrono::NaiveDate::from_ymd_opt(2024, 2, 29).unwrap(),
    }]);
    let query = Visit::query().select(|v| {
        let latest =
            |visits: SelectBuilder<Visit>| v.day.is_in(visits.select(|other| other.day.max()));
        (
            latest(Visit::query().filter(|other| other.id.gt(v.id))),
            latest(Visit::query().filter(|other| other.id.gt(1))),
        )
    });
    check(db, query, &[(None, None)]);
}
