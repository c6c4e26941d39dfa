//! `on_conflict`.

use super::*;
use crate::fixtures::*;
use crate::support::Db;

on_databases!(
    upserts,
    an_upsert_keeps_to_its_key,
    an_upsert_reads_another_table
);

fn upserts(db: &mut Db) {
    db.load([user(1, "a", 10), user(2, "b", 20)]);
    let upsert = |rows: &[User]| {
        User::insert(rows)
            .on_conflict(|u| u.id)
            .do_update(|old, new| (old.name.to(new.name), old.age.to(old.age + new.age)))
    };
    assert_eq!(
        db.run(&upsert(&[user(1, "A", 1), user(3, "c", 3)]))
            .unwrap(),
        2
    );
    assert_eq!(db.run(&upsert(&[user(2, "b", 0)])).unwrap(), 1);
    assert_eq!(
        db.fetch_one(&upsert(&[user(2, "B", 2)]).returning(|u| u.age))
            .unwrap(),
        22
    );
    assert!(
        db.run(&upsert(&[user(7, "x", 0), user(7, "y", 0)]))
            .unwrap_err()
            .to_string()
            .contains("same key")
    );

    let skipping = User::insert([user(1, "z", 0), user(4, "d", 4)])
        .on_conflict(|u| u.id)
        .do_nothing();
    assert_eq!(db.run(&skipping).unwrap(), 1);
    let returned = db.fetch_all(&skipping.returning(|u| u.id));
    assert!(if db.dialect() == Dialect::MariaDb {
        is_unsupported(returned)
    } else {
        returned.unwrap().is_empty()
    });
    assert_eq!(
        db.sorted(User::query()),
        [
            user(1, "A", 11),
            user(2, "B", 22),
            user(3, "c", 3),
            user(4, "d", 4)
        ]
    );
    assert!(
        db.run(
            &User::insert([user(1, "a", 1)])
                .on_conflict(|u| u.id)
                .do_update(|old, new| new.age.to(old.age))
        )
        .unwrap_err()
        .to_string()
        .contains("of the old row")
    );
}

fn an_upsert_keeps_to_its_key(db: &mut Db) {
    db.load([user(1, "a", 10)]);
    let other_key = || User::insert([user(2, "a", 99)]).on_conflict(|u| u.id);
    assert!(matches!(
        db.run(&other_key().do_update(|old, new| old.age.to(new.age))),
        Err(Error::UniqueViolation { .. })
    ));
    assert!(matches!(
        db.run(&other_key().do_nothing()),
        Err(Error::UniqueViolation { .. })
    ));
    db.run(
        &User::insert([NewUser {
            name: "a".into(),
            age: 11,
        }])
        .on_conflict(|u| u.name)
        .do_update(|old, new| old.age.to(new.age)),
    )
    .unwrap();
    assert_eq!(db.rows(User::query()), [user(1, "a", 11)]);
}

fn an_upsert_reads_another_table(db: &mut Db) {
    siblings(db);
    let by_new_row = Parent::insert([Parent { id: 1, x: Some(6) }])
        .on_conflict(|p| p.id)
        .do_update(|old, new| {
            old.x.to(Child::query()
                .filter(|c| c.v.lt(new.x))
                .decorrelate()
                .count())
        });
    assert!(
        db.run(&by_new_row)
            .unwrap_err()
            .to_string()
            .contains("stored outer values")
    );
    let upsert = Parent::insert([PARENTS[0]])
        .on_conflict(|p| p.id)
        .do_update(|old, _| old.x.to(Child::query().count()));
    db.run(&upsert).unwrap();
    assert_eq!(db.rows(Parent::query().select(|p| p.x)), [Some(3)]);
}
