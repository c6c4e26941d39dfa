//! Updates and deletes.

use super::*;
use crate::fixtures::*;
use crate::support::Db;

on_databases!(
    updates,
    assignments_read_the_old_row,
    deletes,
    a_delete_reads_its_own_table_through_a_cte,
    a_write_reads_ctes_that_hold_subqueries,
    returning_never_looks_up_old_values,
    a_tuple_holds_a_subquery
);

fn updates(db: &mut Db) {
    family(db);
    let first = || Child::update().filter(|c| c.id.eq(1));
    assert_eq!(db.run(&first().set(|c| c.v.to(5))).unwrap(), 1);
    assert_eq!(
        db.run(
            &first()
                .set(|c| (c.v.to(1), c.parent.to_null()))
                .set(|c| c.v.to(Some(2)))
        )
        .unwrap(),
        1
    );
    assert_eq!(
        db.run(&first().filter(|c| c.v.eq(99)).set(|c| c.v.to(None)))
            .unwrap(),
        0
    );
    assert_eq!(
        db.sorted(Child::query())[0],
        Child {
            id: 1,
            parent: None,
            v: Some(2)
        }
    );
    let returned = db.fetch_one(
        &first()
            .set(|c| c.v.to(c.v + 1))
            .returning(|c| (c.id, c.v * 2)),
    );
    assert_eq!(returned.unwrap(), (1, Some(6)));
}

fn assignments_read_the_old_row(db: &mut Db) {
    db.load([Child {
        id: 1,
        parent: Some(2),
        v: Some(3),
    }]);
    db.run(
        &Child::update()
            .set(|c| (c.parent.to(c.parent + 10), c.v.to(c.parent)))
            .all_rows(),
    )
    .unwrap();
    assert_eq!(
        db.rows(Child::query()),
        [Child {
            id: 1,
            parent: Some(12),
            v: Some(2)
        }]
    );
    let swapped = db.run(
        &Child::update()
            .set(|c| (c.parent.to(c.v), c.v.to(c.parent)))
            .all_rows(),
    );
    if db.speaks_mysql() {
        assert!(is_unsupported(swapped));
    } else {
        assert_eq!(
            db.rows(Child::query()),
            [Child {
                id: 1,
                parent: Some(2),
                v: Some(12)
            }]
        );
    }
}

fn deletes(db: &mut Db) {
    /// A generated alias must not hide it.
    #[derive(Table)]
    struct T0 {
        id: i64,
    }
    family(db);
    db.load([1, 7].map(|id| T0 { id }));
    assert_eq!(
        db.fetch_all(
            &T0::delete()
                .filter(|t| parent_ids().filter(|id| id.eq(t.id)).exists())
                .returning(|t| t.id)
        )
        .unwrap(),
        [1]
    );
    assert_eq!(db.run(&Child::delete().filter(|c| c.v.gt(15))).unwrap(), 2);
    assert_eq!(db.run(&Child::delete().all_rows()).unwrap(), 4);
}

#[test]
fn a_filter_stays_where_the_dialect_needs_a_where() {
    let sql = Parent::delete()
        .filter(|p| p.id.eq(1))
        .to_sql(Dialect::Doris)
        .unwrap();
    assert!(sql.text().ends_with("`id` = ?"), "{sql}");
}

fn a_write_reads_ctes_that_hold_subqueries(db: &mut Db) {
    family(db);
    let owners = Child::query()
        .filter(|c| {
            c.parent
                .is_in(Parent::query().filter(|p| p.x.eq(20)).select(|p| p.id))
        })
        .cte("owned");
    let update = Word::update()
        .set(|w| w.text.to("owned"))
        .filter(|w| w.id.cast::<i64>().is_in(owners.select(|c| c.id)));
    words(db, &["a", "b", "c"]);
    assert_eq!(
        update
            .to_sql(db.dialect())
            .unwrap()
            .text()
            .matches("WITH")
            .count(),
        1
    );
    assert_eq!(db.run(&update).unwrap(), 1);
    assert_eq!(
        db.rows(Word::query().order_by(|w| w.id).select(|w| w.text)),
        ["a", "b", "owned"]
    );
}

/// MariaDB's multi-table DELETE loses its table behind a WITH.
fn a_delete_reads_its_own_table_through_a_cte(db: &mut Db) {
    family(db);
    let first = parent_ids().cte("ids").order_by(|id| id).limit(2);
    assert_eq!(
        db.run(&Parent::delete().filter(|p| p.id.is_in(first)))
            .unwrap(),
        2
    );
    assert_eq!(db.sorted(parent_ids()), [3, 4]);
}

fn returning_never_looks_up_old_values(db: &mut Db) {
    family(db);
    let raise = Parent::update()
        .set(|p| p.x.to(p.x + 100))
        .filter(|p| p.id.eq(2));
    let below = |p: ParentColumns| Child::query().filter(|c| c.v.lt(p.x));
    assert!(
        db.error(raise.clone().returning(|p| below(p).decorrelate().count()))
            .contains("`returning`")
    );
    assert_eq!(db.sorted(Parent::query()), PARENTS);
    let counts = raise.returning(|p| (below(p).count(), children_of(p).count()));
    assert_eq!(db.fetch_one(&counts).unwrap(), (5, 2));
}

fn a_tuple_holds_a_subquery(db: &mut Db) {
    family(db);
    let childless = Parent::delete().filter(|p| {
        (children_of(p).count() + 1).is_in(Child::query().select(|c| c.id).filter(|id| id.eq(1)))
    });
    assert_eq!(db.run(&childless).unwrap(), 2);
    let twice = Child::query().select(|c| (c.id, c.id));
    let deleted = db.run(&Parent::delete().filter(|p| (p.id, children_of(p).count()).is_in(twice)));
    assert!(if db.speaks_mysql() {
        is_unsupported(deleted)
    } else {
        deleted.unwrap() == 1
    });
}
