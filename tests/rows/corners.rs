//! Shapes that the random queries reach too seldom.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    raw_negation_is_bracketed,
    exists_counts_distinct_rows,
    a_lateral_page_counts_distinct_rows
);
on_databases!(an_upsert_reads_another_table);

fn raw_negation_is_bracketed(db: &mut Db) {
    assert!(
        !db.fetch_one(&raw::<bool>("not({})", (true,)).is_null())
            .unwrap()
    );
}

fn siblings(db: &mut Db) {
    db.load([PARENTS[0]]);
    db.load([(1, 5), (2, 5), (3, 7)].map(|(id, v)| Child {
        id,
        parent: Some(1),
        v: Some(v),
    }));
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

fn an_upsert_reads_another_table(db: &mut Db) {
    siblings(db);
    let upsert = Parent::insert([PARENTS[0]])
        .on_conflict(|p| p.id)
        .do_update(|old, _| old.x.to(Child::query().count()));
    db.run(&upsert).unwrap();
    assert_eq!(db.rows(Parent::query().select(|p| p.x)), [Some(3)]);
}

#[test]
fn a_filter_stays_where_the_dialect_needs_a_where() {
    let sql = Parent::delete()
        .filter(|p| p.id.eq(1))
        .to_sql(Dialect::Doris)
        .unwrap();
    assert!(sql.text().ends_with("`id` = ?"), "{sql}");
}
