//! Statements with CTEs that an engine fails on, or gets wrong, when they are written the obvious way.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_databases!(
    one_subquery_of_a_write_reads_a_recursion,
    a_recursion_is_read_many_times,
    a_subquery_has_an_unused_window_over_an_ordered_cte,
    an_update_assigns_from_a_recursion,
    a_later_round_of_a_recursion_gives_null,
    an_inner_collection_reads_a_grouped_cte,
    a_collection_of_elements_has_a_rewritten_one
);

/// On MariaDB each subquery of a write has a WITH of its own. The server crashed if the second one
/// repeated the first one's CTEs without reading them.
fn one_subquery_of_a_write_reads_a_recursion(db: &mut Db) {
    family(db);
    let up_to_three = Child::query()
        .order_by(|c| c.id)
        .limit(1)
        .select(|c| c.id)
        .recursive("n", |n| n.filter(|n| n.lt(3)).select(|n| n + 1));
    let odd = up_to_three.filter(|n| n.ne(2)).cte("odd");
    let update = Parent::update()
        .set(|p| p.x.to(odd.count()))
        .filter(|p| p.id.lt(Child::query().filter(|c| c.parent.eq(1)).count()));
    let sql = update.to_sql(db.dialect()).unwrap();
    assert_eq!(sql.text().matches("WITH").count(), 1, "{sql}");
    assert_eq!(db.run(&update).unwrap(), 1);
    assert_eq!(
        db.rows(Parent::query().by_key(1).select(|p| p.x)),
        [Some(2)]
    );
}

fn a_recursion_is_read_many_times(db: &mut Db) {
    family(db);
    if db.dialect() == Dialect::MariaDb {
        db.execute("SET max_session_mem_used = 50000000");
    }
    let pair = || select(lit(1_i64)).recursive("n", |n| n.filter(|n| n.lt(2)).select(|n| n + 1));
    let twelve_pairs = (1..12).fold(pair(), |all, _| all.union_all(pair()));
    let totals = twelve_pairs.clone().select(|n| (n, count()));
    assert_eq!(
        db.rows(totals.clone().order_by(|(n, _)| n.desc())),
        [(2, 12), (1, 12)]
    );

    let copy = Parent::insert_from(totals.select(|(n, uses)| (n + 10, uses.nullable())));
    assert_eq!(db.run(&copy).unwrap(), 2);
    let update = Parent::update()
        .set(|p| p.x.to(twelve_pairs.count()))
        .by_key(1);
    match db.run(&update) {
        Err(dsl::Error::LimitExceeded { max, .. }) => {
            assert_eq!((db.dialect(), max), (Dialect::MariaDb, 10))
        }
        changed => assert_eq!(changed.unwrap(), 1),
    }
}

/// The first round's column is a primary key, so only the later round shows that it can be NULL.
fn a_later_round_of_a_recursion_gives_null(db: &mut Db) {
    family(db);
    let rounds = Parent::query()
        .by_key(1)
        .select(|p| (p.id, p.id.nullable()))
        .recursive("rounds", |last| {
            last.filter(|(n, _)| n.lt(3))
                .select(|(n, _)| (n + 1, null::<i64>()))
        })
        .distinct()
        .order_by(|(n, value)| (value.asc().nulls_last(), n));
    let (mut rows, mut cursor) = (Vec::new(), None);
    for _ in 0..3 {
        let page = db.fetch_page(&rounds, 1, cursor.as_ref()).unwrap();
        rows.extend(page.rows);
        cursor = page.next;
    }
    assert_eq!(rows, [(1, Some(1)), (2, None), (3, None)]);
    assert_eq!(cursor, None);
}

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

/// MariaDB crashed on both: one joins its table, and the other reads it again.
fn an_update_assigns_from_a_recursion(db: &mut Db) {
    family(db);
    let up_to_three =
        || select(lit(1_i64)).recursive("n", |n| n.filter(|n| n.lt(3)).select(|n| n + 1));
    let joined = Parent::update()
        .set(|p| p.x.to(up_to_three().filter(|n| n.ge(p.id)).count()))
        .filter(|p| children_of(p).exists());
    assert_eq!(db.run(&joined).unwrap(), 2);
    let rereading = Parent::update()
        .set(|p| p.x.to(up_to_three().count()))
        .filter(|p| p.id.eq(Parent::query().count()));
    assert_eq!(db.run(&rereading).unwrap(), 1);
    let values = Parent::query().order_by(|p| p.id).select(|p| p.x);
    assert_eq!(db.rows(values), [Some(3), Some(2), None, Some(3)]);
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
