//! CTEs that a statement reads from several places.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_databases!(
    a_subquery_has_an_unused_window_over_an_ordered_cte,
    an_inner_collection_reads_a_grouped_cte,
    a_collection_of_elements_has_a_rewritten_one
);
on_all_engines!(
    ctes,
    a_cte_that_is_also_searched_is_sorted_and_grouped,
    ctes_that_multiply_are_refused
);

fn an_inner_collection_reads_a_grouped_cte(db: &mut Db) {
    family(db);
    let sizes = Child::query().select(|c| (c.parent, count())).cte("sizes");
    let children = |p: ParentColumns| {
        Child::query()
            .filter(|c| c.parent.eq(p.id))
            .order_by(|c| c.id)
            .select(|c| {
                let siblings = sizes.clone().filter(|(parent, _)| parent.eq(c.parent));
                (c.id, siblings.select(|(_, size)| size).collect())
            })
    };
    let query = Parent::query().by_key(1).select(|p| children(p).collect());
    for form in [query.clone(), query.decorrelate()] {
        let rows = db.fetch_one(&form).unwrap();
        assert_eq!(rows, [(1, vec![2].into()), (2, vec![2].into())]);
    }
}

/// The inner collection gets its CTE only from a rewrite, after the outer one was found to need none.
fn a_collection_of_elements_has_a_rewritten_one(db: &mut Db) {
    #[derive(Table)]
    struct Bag {
        items: Vec<i64>,
    }
    db.load([Bag { items: vec![7] }]);
    let all_items = || {
        Bag::query()
            .left_join_lateral(|b| b.items.unnest())
            .select(|(_, item)| item)
            .collect()
    };
    let query = Bag::query().select(|b| {
        b.items
            .unnest()
            .select(|item| (item, all_items()))
            .collect()
    });
    assert_eq!(db.fetch_one(&query).unwrap(), [(7, vec![Some(7)].into())]);
}

/// On MariaDB the CTE's order moves the window into a subquery in FROM, where it could not read the outer row.
fn a_subquery_has_an_unused_window_over_an_ordered_cte(db: &mut Db) {
    family(db);
    let second_child = |p: ParentColumns| {
        let children = Child::query().order_by(|c| c.id.desc()).cte("children");
        children
            .select(|c| (c.id, p.id.lead(1).over(window().order_by(c.id))))
            .limit(1)
            .offset(1)
            .select(|(id, _)| id)
            .scalar()
    };
    let query = Parent::query().select(|p| (p.id, second_child(p)));
    check(db, query, &[1, 2, 3, 4].map(|id| (id, Some(5))));
}

fn ctes(db: &mut Db) {
    family(db);
    let pairs = || {
        Parent::query()
            .join(Child::query(), |(p, c)| c.parent.eq(p.id))
            .filter(|(_, c)| c.v.gt(0))
            .cte("pairs")
    };
    let totals = pairs().select(|(p, c)| (p.id, c.v.sum())).cte("child");
    let query = pairs()
        .join(totals, |(p, _, (id, _))| p.id.eq(id))
        .select(|(_, c, (_, total))| (c.id, total));
    assert_eq!(
        query
            .to_sql(db.dialect())
            .unwrap()
            .text()
            .matches(" AS (")
            .count(),
        2
    );
    assert_eq!(
        db.sorted(query),
        [(1, Some(20)), (2, Some(20)), (3, Some(20))]
    );
    assert_eq!(
        db.rows(
            select(lit(1))
                .cte("same")
                .cross_join(select(lit(2)).cte("SAME"))
        ),
        [(1, 2)]
    );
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

fn a_cte_that_is_also_searched_is_sorted_and_grouped(db: &mut Db) {
    db.load(
        [2, 1, 3, 2, 1]
            .into_iter()
            .zip(0..)
            .map(|(x, id)| Parent { id, x: Some(x) }),
    );
    let xs = Parent::query()
        .order_by(|p| p.id)
        .limit(100)
        .select(|p| (p.x, p.id))
        .cte("xs");
    let none = || xs.clone().filter(|(x, _)| x.eq(9));
    let groups = xs.clone().select(|(x, _)| (x, count()));
    assert_eq!(
        db.sorted(none().union_all(groups)),
        [(Some(1), 2), (Some(2), 2), (Some(3), 1)]
    );
    let least = xs.clone().order_by(|(x, _)| x).limit(2);
    assert_eq!(
        db.sorted(none().union_all(least)),
        [(Some(1), 1), (Some(1), 4)]
    );
}
