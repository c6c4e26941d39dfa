//! Prepared statements.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(parameters, lists, a_stray_parameter_is_an_error);
on_databases!(prepared_writes);

fn parameters(db: &mut Db) {
    family(db);
    words(db, &["50%", "500"]);
    let page = prepare(
        |x: Param<Option<i64>>, skip: Param<u64>, take: Param<u64>| {
            Parent::query()
                .filter(|p| p.x.is_not_distinct_from(x).or(x.is_null().and(p.id.eq(2))))
                .order_by(|p| p.id)
                .select(|p| p.id)
                .offset(skip)
                .limit(take)
        },
    );
    assert_eq!(db.fetch_all(&page.bind(Some(10), 0, 9)).unwrap(), [1, 4]);
    assert_eq!(
        db.fetch_all(&page.bind(Some(10), 1, u64::MAX)).unwrap(),
        [4]
    );
    assert_eq!(db.fetch_all(&page.bind(None, 0, 9)).unwrap(), [2, 3]);

    let search =
        prepare(|part: Param<String>| Word::query().filter(|w| w.text.contains(part)).count());
    assert_eq!(
        [search.bind("0%"), search.bind("0")].map(|bound| db.fetch_one(&bound).unwrap()),
        [1, 2]
    );

    let top = prepare(|n: Param<u64>| {
        Parent::query()
            .join_lateral(|p| children_of(p).order_by(|c| c.id).limit(n))
            .count()
    });
    assert_eq!(
        [0, 1, u64::MAX].map(|n| db.fetch_one(&top.bind(n)).unwrap()),
        [0, 2, 4]
    );
}

fn lists(db: &mut Db) {
    family(db);
    words(db, &["a\"b", "c\\", "NULL", "é\n", "A\"b"]);
    let outside =
        prepare(|values: Param<Vec<i64>>| Parent::query().filter(|p| p.x.not_in(values)).count());
    assert_eq!(
        [vec![], vec![10], vec![10, 20]].map(|values| db.fetch_one(&outside.bind(values)).unwrap()),
        [4, 1, 0]
    );
    let among = prepare(|texts: Param<Vec<String>>| {
        Word::query()
            .filter(|w| w.text.is_in(texts))
            .order_by(|w| w.id)
            .select(|w| w.id)
    });
    assert_eq!(
        db.fetch_all(&among.bind(["a\"b", "c\\", "NULL", "é\n"].map(String::from).to_vec()))
            .unwrap(),
        [1, 2, 3, 4]
    );
}

fn a_stray_parameter_is_an_error(db: &mut Db) {
    let mut stray = None;
    let _ = prepare(|n: Param<i64>| select(*stray.insert(n)));
    let other = prepare(|_: Param<i64>| select(stray.unwrap()));
    assert!(db.error(other.bind(1)).contains("outside the `prepare`"));
    assert!(
        db.error(select(stray.unwrap()))
            .contains("outside the `prepare`")
    );
}

fn prepared_writes(db: &mut Db) {
    family(db);
    let set = prepare(|id: Param<i64>, x: Param<Option<i64>>| {
        Parent::update().set(|p| p.x.to(x)).filter(|p| p.id.eq(id))
    });
    assert_eq!(
        [set.bind(1, None), set.bind(3, Some(7)), set.bind(9, None)]
            .map(|bound| db.run(&bound).unwrap()),
        [1, 1, 0]
    );
    assert_eq!(
        db.rows(Parent::query().order_by(|p| p.id).select(|p| p.x)),
        [None, Some(20), Some(7), Some(10)]
    );
}
