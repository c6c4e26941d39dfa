//! Joins, and the names that pass through them.

mod keys;
mod missing_sides;
mod order;

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    a_filter_stays_inside_its_side,
    a_match_of_nulls_is_some,
    optional_rows_survive_later_steps,
    a_constant_on_a_missing_side_is_none,
    left_joined_columns_stay_optional,
    a_filter_between_joins_applies,
    a_clone_is_independent,
    full_joins_take_any_condition,
    joins_of_joins,
    a_missing_side_stays_null_to_windows_and_joins,
    a_condition_on_two_earlier_tables_is_kept,
    a_struct_built_before_a_left_join_is_optional
);

fn a_filter_stays_inside_its_side(db: &mut Db) {
    family(db);
    let first_two = parent_ids().filter(|id| id.le(2));
    let query = first_two
        .clone()
        .left_join(first_two.filter(|id| id.eq(1)), |(a, b)| a.eq(b));
    assert_eq!(db.sorted(query), [(1, Some(1)), (2, None)]);
}

#[derive(Table, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Note {
    note: Option<String>,
    parent: i64,
}

#[derive(Table, Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Blank {
    a: Option<i64>,
    b: Option<i64>,
}

const BLANK: Blank = Blank { a: None, b: None };

fn a_match_of_nulls_is_some(db: &mut Db) {
    family(db);
    db.load([Note {
        note: None,
        parent: 1,
    }]);
    db.load([BLANK]);
    let ids = || parent_ids().filter(|id| id.le(2));
    assert_eq!(
        db.sorted(ids().left_join(Note::query(), |(id, n)| n.parent.eq(id))),
        [
            (
                1,
                Some(Note {
                    note: None,
                    parent: 1
                })
            ),
            (2, None)
        ]
    );
    assert_eq!(
        db.sorted(ids().left_join(Blank::query(), |(id, _)| id.eq(1))),
        [(1, Some(BLANK)), (2, None)]
    );
    assert_eq!(
        db.sorted(Blank::query().right_join(ids(), |(_, id)| id.eq(1))),
        [(None, 2), (Some(BLANK), 1)]
    );
    let pair = Blank::query().select(|b| (b.a, b.b));
    assert_eq!(
        db.sorted(ids().left_join(pair, |(id, _)| id.eq(1))),
        [(1, Some((None, None))), (2, None)]
    );
    // A lone nullable column cannot tell the two apart.
    assert_eq!(
        db.sorted(ids().left_join(Blank::query().select(|b| b.a), |(id, _)| id.eq(1))),
        [(1, None), (2, None)]
    );
}

fn optional_rows_survive_later_steps(db: &mut Db) {
    family(db);
    db.load([BLANK]);
    let joined = parent_ids()
        .filter(|id| id.le(2))
        .left_join(Blank::query(), |(id, _)| id.eq(1));
    let swapped = joined
        .clone()
        .select(|(id, blank)| (blank, id))
        .order_by(|(_, id)| id)
        .limit(5)
        .filter(|(_, id)| id.gt(0));
    assert_eq!(db.rows(swapped), [(Some(BLANK), 1), (None, 2)]);
    assert_eq!(
        db.sorted(joined.clone().select(|(_, blank)| (blank, count()))),
        [(None, 1), (Some(BLANK), 1)]
    );

    let nested = parent_ids().left_join(joined, |(id, (inner, _))| id.eq(inner));
    assert_eq!(
        db.sorted(nested),
        [
            (1, Some((1, Some(BLANK)))),
            (2, Some((2, None))),
            (3, None),
            (4, None)
        ]
    );
    let both = Blank::query().cross_join(Blank::query());
    let inner = parent_ids()
        .left_join(both.clone(), |(id, _)| id.eq(1))
        .select(|(id, (_, second))| (id, second));
    assert_eq!(db.sorted(inner)[..2], [(1, Some(BLANK)), (2, None)]);
    assert_eq!(
        db.sorted(both.right_join(parent_ids(), |(_, _, id)| id.eq(4)))[2..],
        [(None, None, 3), (Some(BLANK), Some(BLANK), 4)]
    );
}

fn a_constant_on_a_missing_side_is_none(db: &mut Db) {
    family(db);
    let right = Child::query().select(|c| (c.id, lit(7), c.v.coalesce(0), c.v.is_null()));
    let query = parent_ids()
        .left_join(right, |(id, (child, ..))| child.eq(id * 4))
        .select(|(id, (_, seven, v, null))| (id, seven, v, null));
    assert_eq!(
        db.sorted(query)[..2],
        [(1, Some(7), Some(0), Some(true)), (2, None, None, None)]
    );
}

fn left_joined_columns_stay_optional(db: &mut Db) {
    family(db);
    let query: SelectBuilder<(Parent, Option<Child>, Parent)> = Parent::query()
        .left_join(Child::query(), |(p, c)| c.parent.eq(p.id))
        .join(Parent::query(), |(p, _, q)| q.id.eq(p.id));
    assert_eq!(
        db.sorted(query.select(|(p, c, _)| (p.id, c.id)))[3..],
        [(2, Some(4)), (3, None), (4, None)]
    );
}

fn a_filter_between_joins_applies(db: &mut Db) {
    family(db);
    let filtered = Parent::query()
        .join(Child::query(), |(p, c)| c.parent.eq(p.id))
        .filter(|(_, c)| c.v.gt(15));
    assert_eq!(
        db.sorted(
            filtered
                .clone()
                .join(parent_ids(), |(p, _, id)| id.eq(p.id))
                .select(|(_, c, _)| c.id)
        ),
        [3]
    );
    let right = filtered
        .right_join(parent_ids(), |(p, _, id)| id.eq(p.id))
        .select(|(_, c, id)| (id, c.id));
    assert_eq!(
        db.sorted(right),
        [(1, None), (2, Some(3)), (3, None), (4, None)]
    );
}

fn a_clone_is_independent(db: &mut Db) {
    family(db);
    let three = parent_ids().filter(|id| id.le(3));
    assert_eq!(
        db.sorted(three.clone().join(three.clone(), |(a, b)| a.eq(b))),
        [(1, 1), (2, 2), (3, 3)]
    );
    assert_eq!(
        db.sorted(three.clone().filter(|a| three.filter(|b| b.gt(a)).exists())),
        [1, 2]
    );
}

fn full_joins_take_any_condition(db: &mut Db) {
    family(db);
    let ids = || Child::query().select(|c| c.id);
    let equal = parent_ids().full_join(ids().filter(|id| id.ge(4)), |(p, c)| p.eq(c));
    assert_eq!(
        db.sorted(equal),
        [
            (None, Some(5)),
            (None, Some(6)),
            (Some(1), None),
            (Some(2), None),
            (Some(3), None),
            (Some(4), Some(4))
        ]
    );
    let above = parent_ids()
        .filter(|id| id.ge(3))
        .full_join(ids().filter(|id| id.between(3, 4)), |(p, c)| p.gt(c));
    assert_eq!(
        db.sorted(above),
        [(None, Some(4)), (Some(3), None), (Some(4), Some(3))]
    );
    // The page ties, and an emulation reads it twice: both reads must pick one row.
    let tied = Parent::query()
        .filter(|p| p.x.eq(10))
        .order_by(|p| p.x)
        .limit(1)
        .full_join(parent_ids(), |(p, id)| p.id.le(id).and(p.id.ge(id)));
    assert_eq!(db.sorted(tied.select(|(_, id)| id)), [1, 2, 3, 4].map(Some));
}

fn joins_of_joins(db: &mut Db) {
    family(db);
    let pairs = Child::query()
        .join(Parent::query(), |(c, p)| c.parent.eq(p.id).and(c.v.le(p.x)))
        .filter(|(c, _)| c.v.gt(5));
    let query = Parent::query().left_join(pairs, |(p, (_, q))| p.id.eq(q.id));
    assert_eq!(
        query
            .to_sql(db.dialect())
            .unwrap()
            .text()
            .matches("SELECT")
            .count(),
        1
    );
    let child = Child {
        id: 3,
        parent: Some(2),
        v: Some(20),
    };
    assert_eq!(
        db.sorted(query)[..2],
        [(PARENTS[0], None), (PARENTS[1], Some((child, PARENTS[1])))]
    );
}

fn a_missing_side_stays_null_to_windows_and_joins(db: &mut Db) {
    family(db);
    let sevens = || {
        Parent::query()
            .filter(|p| p.id.is_in([1, 3]))
            .select(|p| (p.id, lit(7_i64)))
    };
    let sides = [
        sevens(),
        Parent::query()
            .filter(|p| p.id.is_in([1, 3]))
            .select(|p| (p.id, null::<i64>().coalesce(p.id * 0).coalesce(0) + 7)),
        sevens().cte("sevens"),
        sevens()
            .cte("sevens")
            .filter(|(id, _)| id.gt(0))
            .cte("again"),
        parent_ids()
            .join(sevens().cte("sevens"), |(a, (b, _))| a.eq(b))
            .select(|(_, side)| side),
    ];
    for side in sides {
        let left = parent_ids()
            .left_join(side.clone(), |(a, (b, _))| a.eq(b))
            .select(|(id, (_, seven))| (id, seven));
        let right = side
            .right_join(parent_ids(), |(a, _, b)| a.eq(b))
            .select(|(_, seven, id)| (id, seven));
        for rows in [left.clone(), left.cte("joined"), right] {
            let sizes = Child::query().select(|c| (c.id + 2, count()));
            let matched = rows
                .clone()
                .left_join(sizes, |(_, seven, (key, _))| seven.eq(key))
                .select(|(id, _, (_, size))| (id, size));
            check(
                db,
                matched,
                &[(1, Some(1)), (2, None), (3, Some(1)), (4, None)],
            );
            let running = rows.select(|(id, seven)| (id, seven.sum().over(window().order_by(id))));
            check(
                db,
                running,
                &[(1, Some(7)), (2, Some(7)), (3, Some(14)), (4, Some(14))],
            );
        }
    }
}

fn a_condition_on_two_earlier_tables_is_kept(db: &mut Db) {
    #[derive(Table)]
    struct A {
        x: i64,
        y: i64,
    }
    #[derive(Table)]
    struct K {
        y: i64,
        z: i64,
    }
    #[derive(Table)]
    struct S {
        y: i64,
        n: i64,
    }
    db.load([A { x: 1, y: 7 }]);
    db.load([K { y: 2, z: 1 }]);
    db.load([S { y: 2, n: 1 }, S { y: 2, n: 8 }]);
    let joined = K::query()
        .cross_join(A::query())
        .join(S::query(), |(k, a, s)| s.y.eq(k.y).and((a.y + k.z).eq(s.n)));
    assert_eq!(db.rows(joined.select(|(_, a, s)| (a.x, s.n))), [(1, 8)]);
}

fn a_struct_built_before_a_left_join_is_optional(db: &mut Db) {
    #[derive(Row, Debug, PartialEq)]
    struct Double {
        id: i64,
        twice: i64,
    }
    #[derive(Row, Debug, PartialEq)]
    struct Report {
        id: i64,
        double: Option<Double>,
    }
    family(db);
    let doubles = parent_ids()
        .filter(|id| id.eq(1))
        .select(|id| DoubleExprs { id, twice: id * 2 });
    let reports = parent_ids()
        .filter(|id| id.le(2))
        .left_join(doubles, |(id, double)| double.id.eq(id))
        .select(|(id, double)| ReportExprs { id, double });
    let expected = [(1, Some(Double { id: 1, twice: 2 })), (2, None)];
    assert_eq!(
        db.rows(reports.order_by(|r| r.id)),
        expected.map(|(id, double)| Report { id, double })
    );
}

on_databases!(a_full_row_can_be_selected_into_a_struct_and_joined_on);

fn a_full_row_can_be_selected_into_a_struct_and_joined_on(db: &mut Db) {
    #[derive(Row)]
    struct Ends {
        first: Parent,
        last: Parent,
    }
    macro_rules! chain {
        ($($at:tt)+) => { Parent::query()$(.join(Parent::query(), |row| row.$at.id.eq(row.0.id)))+ };
    }
    family(db);
    let joined = chain!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
        .select(|(first, .., last)| EndsExprs { first, last })
        .join(Parent::query(), |(ends, next)| next.id.eq(ends.last.id + 1))
        .filter(|(ends, _)| ends.first.id.eq(1));
    let (ends, next) = db.fetch_one(&joined).unwrap();
    assert_eq!((ends.first.id, ends.last.id, next.id), (1, 1, 2));
}
