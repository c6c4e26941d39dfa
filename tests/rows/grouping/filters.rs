//! Filters on the keys of a grouped subquery, which planners move into that subquery.

use dsl::prelude::*;
use dsl::{Function, raw_query};

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    a_key_with_a_bound_value,
    a_key_that_a_cte_computes,
    a_filter_on_a_value_beside_a_total,
    a_filter_on_groups_of_a_bound_value
);
on_databases!(
    a_key_with_a_subquery,
    a_key_with_a_regex,
    a_key_of_your_own_function,
    a_key_of_your_own_query,
    groups_of_your_own_query
);

#[derive(Row, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Keys {
    plain: i64,
    computed: i64,
}

/// With child 1 the keys are equal, and with child 2 they are not.
fn keys(zero: impl Fn(ParentColumns) -> Expr<i64>) -> SelectBuilder<Keys> {
    Child::query()
        .cross_join(Parent::query())
        .filter(|(c, _)| c.id.lt(3))
        .select(|(c, p)| KeysExprs {
            plain: p.id,
            computed: p.id * c.id + zero(p),
        })
}

fn grouped(rows: SelectBuilder<Keys>) -> SelectBuilder<(i64, i64, i64)> {
    rows.select(|keys| (keys.plain, keys.computed, count()))
}

/// A CTE or a union keeps the filter outside the grouping.
#[track_caller]
fn each_parent_has_equal_keys(db: &mut Db, groups: SelectBuilder<(i64, i64, i64)>) {
    family(db);
    let unequal = Parent::query().select(|p| (p.id + 1, p.id + 2, p.id));
    for rows in [groups.clone().cte("grouped"), unequal.union_all(groups)] {
        let equal = rows
            .filter(|(plain, computed, _)| computed.eq(plain))
            .select(|(plain, computed, _)| KeysExprs { plain, computed });
        let expected = [1, 2, 3, 4].map(|id| Keys {
            plain: id,
            computed: id,
        });
        check(db, equal, &expected);
    }
}

fn a_key_with_a_bound_value(db: &mut Db) {
    each_parent_has_equal_keys(db, grouped(keys(|_| lit(0_i64).into())));
}

fn a_key_that_a_cte_computes(db: &mut Db) {
    let passed_on = keys(|_| lit(0_i64).into()).cte("first").cte("second");
    each_parent_has_equal_keys(db, grouped(passed_on));
}

fn a_key_with_a_subquery(db: &mut Db) {
    let none = || Child::query().filter(|c| c.id.ne(c.id)).count();
    each_parent_has_equal_keys(db, grouped(keys(|_| none().into())));
}

fn a_key_with_a_regex(db: &mut Db) {
    let zero = |p: ParentColumns| {
        let digits = || p.id.cast::<String>();
        when(digits().matches(digits()), p.id.abs() - p.id).otherwise(p.id)
    };
    each_parent_has_equal_keys(db, grouped(keys(zero)));
}

fn a_key_of_your_own_function(db: &mut Db) {
    const ZERO: Function<(i64,), i64> =
        Function::new("({} * (SELECT COUNT(*) FROM child WHERE id < 0))").deterministic();
    each_parent_has_equal_keys(db, grouped(keys(|p| ZERO.call((p.id,)))));
}

fn a_key_of_your_own_query(db: &mut Db) {
    let rows = raw_query(
        "SELECT p.id AS plain, p.id * c.id + {} AS computed FROM child c CROSS JOIN parent p WHERE c.id < 3",
        (0_i64,),
    );
    each_parent_has_equal_keys(db, grouped(rows));
}

fn groups_of_your_own_query(db: &mut Db) {
    let groups = raw_query(
        "select p.id as plain, p.id * c.id + {} as computed, count(*) from child c cross join parent p where c.id < 3 group by 1, 2",
        (0_i64,),
    );
    each_parent_has_equal_keys(db, groups);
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
