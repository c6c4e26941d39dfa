//! Subqueries and lateral joins, each as written, decorrelated and optimized.

mod comparisons;
mod outer_values;

use dsl::SubqueryKind;
use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    counts_of_nothing,
    equal_outer_rows_stay,
    null_logic,
    latest_rows,
    far_and_unequal_references,
    one_row_is_proved,
    tuples,
    exists_counts_distinct_rows,
    a_lateral_page_counts_distinct_rows,
    not_in_a_limited_query_compares_every_column
);
on_databases!(in_writes);

fn counts_of_nothing(db: &mut Db) {
    family(db);
    check(
        db,
        Parent::query().select(|p| (p.id, children_of(p).count())),
        &[(1, 2), (2, 2), (3, 0), (4, 0)],
    );
    let distinct = |p| {
        children_of(p)
            .select(|c| (c.id.min(), c.id.count_distinct()))
            .filter(|(least, _)| least.is_null())
            .select(|(_, n)| n)
    };
    check(
        db,
        Parent::query().select(|p| (p.id, distinct(p).scalar())),
        &[(1, None), (2, None), (3, Some(0)), (4, Some(0))],
    );
    let counted = |p| children_of(p).select(|_| count());
    check(
        db,
        Parent::query().select(|p| (p.id, counted(p).filter(|n| n.gt(0)).scalar())),
        &[(1, Some(2)), (2, Some(2)), (3, None), (4, None)],
    );
    check(
        db,
        Parent::query()
            .filter(|p| counted(p).filter(|n| n.eq(0)).exists())
            .select(|p| p.id),
        &[3, 4],
    );
    check(
        db,
        Parent::query()
            .filter(|p| lit(0).is_in(counted(p)))
            .select(|p| p.id),
        &[3, 4],
    );
    check(
        db,
        Parent::query()
            .join_lateral(counted)
            .select(|(p, n)| (p.id, n)),
        &[(1, 2), (2, 2), (3, 0), (4, 0)],
    );
}

fn equal_outer_rows_stay(db: &mut Db) {
    family(db);
    let values = Parent::query().select(|p| p.x);
    check(
        db,
        values
            .clone()
            .filter(|x| Child::query().filter(|c| c.v.gt(x)).exists()),
        &[Some(10), Some(10), Some(20)],
    );
    check(
        db,
        values.filter(|x| !Child::query().filter(|c| (c.parent * 10).eq(x)).exists()),
        &[None],
    );
}

fn null_logic(db: &mut Db) {
    family(db);
    let values = || Child::query().select(|c| c.v);
    check(
        db,
        Parent::query().select(|p| {
            (
                p.id,
                (p.x + 10).is_in(values().filter(|v| v.is_null().or(v.lt(25)))),
            )
        }),
        &[(1, Some(true)), (2, None), (3, None), (4, Some(true))],
    );
    check(
        db,
        Parent::query()
            .filter(|p| p.id.eq(1).or(!(p.x + 1).is_in(values())))
            .select(|p| p.id),
        &[1],
    );
    let own = |p| children_of(p).select(|c| c.v);
    check(
        db,
        Parent::query().select(|p| (p.id, p.x.is_in(own(p)))),
        &[
            (1, Some(false)),
            (2, Some(true)),
            (3, Some(false)),
            (4, Some(false)),
        ],
    );
    check(
        db,
        parent_ids()
            .filter(|id| id.not_in(Child::query().select(|c| c.id).order_by(|id| id).limit(2))),
        &[3, 4],
    );
}

fn latest_rows(db: &mut Db) {
    family(db);
    let latest = |p| children_of(p).order_by(|c| c.id.desc()).select(|c| c.id);
    check(
        db,
        Parent::query().select(|p| {
            (
                latest(p).limit(1).scalar(),
                latest(p).limit(1).offset(1).scalar(),
            )
        }),
        &[
            (None, None),
            (None, None),
            (Some(2), Some(1)),
            (Some(4), Some(3)),
        ],
    );
    check(
        db,
        Parent::query()
            .join_lateral(|p| latest(p).limit(1))
            .select(|(p, child)| (p.id, child)),
        &[(1, 2), (2, 4)],
    );
    check(
        db,
        Parent::query()
            .left_join_lateral(|p| latest(p).limit(1))
            .select(|(p, child)| (p.id, child)),
        &[(1, Some(2)), (2, Some(4)), (3, None), (4, None)],
    );
    let blanks = Parent::query()
        .left_join_lateral(|p| children_of(p).filter(|c| c.v.is_null()).select(|c| (c.v,)))
        .select(|(p, _)| p.id);
    check(db, blanks, &[1, 2, 3, 4]);
    let ordered = Parent::query()
        .order_by(|p| (latest(p).limit(1).scalar().desc().nulls_last(), p.id))
        .select(|p| p.id);
    assert_eq!(db.rows(ordered.decorrelate()), [2, 1, 3, 4]);
}

fn far_and_unequal_references(db: &mut Db) {
    family(db);
    check(
        db,
        Parent::query().select(|p| (p.id, Child::query().filter(|c| c.v.lt(p.x)).count())),
        &[(1, 1), (2, 3), (3, 0), (4, 1)],
    );
    let query = Parent::query().filter(|p| {
        children_of(p)
            .filter(|c| {
                Child::query()
                    .filter(|d| d.id.gt(c.id).and(d.v.eq(p.x)))
                    .exists()
            })
            .exists()
    });
    let found: Vec<_> = query
        .subqueries()
        .into_iter()
        .map(|info| (info.kind, info.outer_references, info.correlation_depth))
        .collect();
    assert_eq!(
        found,
        [
            (SubqueryKind::Table, vec!["id", "x"], 1),
            (SubqueryKind::Table, vec!["id", "x"], 2)
        ]
    );
    assert_eq!(
        query
            .tables()
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>(),
        ["parent", "child"]
    );
    check(db, query.select(|p| p.id), &[1]);
}

fn one_row_is_proved(db: &mut Db) {
    family(db);
    let parent_of = |c: ChildColumns| Parent::query().filter(|p| p.id.eq(c.parent));
    check(
        db,
        Child::query()
            .filter(|c| c.id.ge(4))
            .select(|c| parent_of(c).select(|p| p.x).scalar()),
        &[None, None, Some(20)],
    );
    let through_join = Child::query()
        .join(Parent::query(), |(c, p)| p.id.eq(c.parent))
        .filter(|(c, _)| c.id.eq(3))
        .select(|(_, p)| p.x);
    assert_eq!(db.fetch_one(&through_join.scalar()).unwrap(), Some(20));
    let unproved = [
        Parent::query().filter(|p| p.x.eq(20)).select(|p| p.id),
        Parent::query().filter(|p| p.id.eq(p.x)).select(|p| p.id),
        parent_ids().filter(|id| id.eq(1).or(id.eq(2))),
        parent_ids().limit(2),
        parent_ids().limit(1).union(parent_ids().limit(1)),
        Parent::query()
            .select(|p| (p.x, count()))
            .select(|(_, n)| n),
        parent_ids()
            .limit(1)
            .join(Child::query(), |(id, c)| c.parent.eq(id))
            .select(|(id, _)| id),
        parent_ids()
            .left_join(Child::query(), |(id, c)| id.eq(1).and(c.id.eq(1)))
            .select(|(id, _)| id),
    ];
    for query in unproved {
        assert!(db.error(query.scalar()).contains("add `limit(1)`"));
    }
}

fn tuples(db: &mut Db) {
    family(db);
    let pairs = || Child::query().select(|c| (c.parent, c.v));
    check(
        db,
        Parent::query()
            .filter(|p| (p.id, p.x).is_in(pairs()))
            .select(|p| p.id),
        &[2],
    );
    let third = pairs()
        .order_by(|(_, v)| v.desc().nulls_last())
        .limit(1)
        .offset(1);
    check(
        db,
        Parent::query().select(|p| (p.id, p.x).eq_row(third)),
        &[Some(false), Some(false), Some(false), Some(true)],
    );
}

fn in_writes(db: &mut Db) {
    family(db);
    let values = || Parent::query().order_by(|p| p.id).select(|p| p.x);
    let running = |p: ParentColumns| {
        Parent::query()
            .filter(|q| q.id.le(p.id))
            .select(|q| q.x.sum())
            .scalar()
    };
    assert_eq!(
        db.run(&Parent::update().set(|p| p.x.to(running(p))).all_rows())
            .unwrap(),
        4
    );
    assert_eq!(db.rows(values()), [10, 30, 30, 40].map(Some));

    // The page makes a subquery in FROM, which MariaDB cannot correlate.
    let first = |p| {
        children_of(p)
            .order_by(|c| c.id)
            .limit(1)
            .select(|c| c.v.sum())
            .scalar()
    };
    assert_eq!(
        db.run(
            &Parent::update()
                .set(|p| p.x.to(first(p)))
                .filter(|p| p.id.le(3))
        )
        .unwrap(),
        3
    );
    assert_eq!(db.rows(values()), [Some(5), Some(20), None, Some(40)]);

    let has_smaller = |p: ParentColumns| {
        Parent::query()
            .filter(|q| q.id.lt(p.id))
            .order_by(|q| q.id.desc())
            .limit(1)
            .filter(|q| q.x.is_not_null())
            .exists()
    };
    assert_eq!(db.run(&Parent::delete().filter(has_smaller)).unwrap(), 2);
    assert_eq!(
        db.run(&Parent::delete().filter(|p| {
            p.id.is_in(Child::query().select(|c| c.parent).cte("parents"))
        }))
        .unwrap(),
        1
    );
    assert_eq!(db.rows(parent_ids()), [4]);
}

#[test]
fn an_uncorrelated_scalar_runs_once_on_sqlite() {
    let mut db = Db::open(crate::support::Engine::Sqlite);
    family(&mut db);
    #[allow(
        irrefutable_let_patterns,
        reason = "it is the only engine without features"
    )]
    let Db::Sqlite(conn) = &db else {
        panic!("another engine")
    };
    let plan = |query: SelectBuilder<Parent>| {
        let mut statement = conn
            .prepare(&format!(
                "EXPLAIN QUERY PLAN {}",
                query.to_sql(Dialect::Sqlite).unwrap()
            ))
            .unwrap();
        statement
            .query_map([], |row| row.get::<_, String>(3))
            .unwrap()
            .map(Result::unwrap)
            .collect::<Vec<_>>()
            .join("\n")
    };
    let once =
        plan(Parent::query().filter(|p| p.x.gt(Child::query().select(|c| c.v.min()).scalar())));
    assert!(
        once.contains("SCALAR SUBQUERY") && !once.contains("CORRELATED"),
        "{once}"
    );
    assert!(
        plan(Parent::query().filter(|p| p.x.gt(children_of(p).select(|c| c.v.min()).scalar())))
            .contains("CORRELATED")
    );
}

fn exists_counts_distinct_rows(db: &mut Db) {
    siblings(db);
    let past = |offset: u64| {
        Child::query()
            .select(|c| c.v)
            .distinct()
            .offset(offset)
            .exists()
    };
    assert_eq!(
        [1, 2].map(|offset| db.fetch_one(&past(offset)).unwrap()),
        [true, false]
    );
}

fn a_lateral_page_counts_distinct_rows(db: &mut Db) {
    siblings(db);
    let values = Parent::query()
        .join_lateral(|p| {
            children_of(p)
                .select(|c| c.v)
                .distinct()
                .order_by(|v| v)
                .limit(2)
        })
        .select(|(_, v)| v);
    assert_eq!(db.sorted(values.decorrelate()), [Some(5), Some(7)]);
}

fn not_in_a_limited_query_compares_every_column(db: &mut Db) {
    db.load([(1, 1), (2, 3)].map(|(id, v)| Child {
        id,
        parent: Some(1),
        v: Some(v),
    }));
    let first = Child::query()
        .order_by(|c| c.id)
        .limit(1)
        .select(|c| (c.parent, c.v));
    let others = Child::query().filter(|c| !(c.parent, c.v).is_in(first));
    assert_eq!(db.rows(others.select(|c| c.id)), [2]);
}
