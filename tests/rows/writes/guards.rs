//! `only_if`, and the upserts that are refused because they would not do what they seem to.

use super::*;
use crate::support::Db;

on_databases!(
    only_newer_rows_win,
    a_guard_sees_the_row_as_it_was,
    a_filter_on_a_whole_key_is_no_guard,
    a_repeated_key_is_an_error
);

fn only_newer_rows_win(db: &mut Db) {
    db.load([user(1, "a", 5), user(2, "b", 5)]);
    let upsert = |rows: &[User]| {
        User::insert(rows)
            .on_conflict(|u| u.id)
            .do_update_all()
            .only_if(|old, new| new.age.gt(old.age))
    };
    assert_eq!(
        db.run(&upsert(&[
            user(1, "newer", 6),
            user(2, "older", 4),
            user(3, "first", 1)
        ]))
        .unwrap(),
        2
    );
    assert_eq!(
        db.sorted(User::query()),
        [user(1, "newer", 6), user(2, "b", 5), user(3, "first", 1)]
    );
    let mut returned = db
        .fetch_all(&upsert(&[user(1, "x", 6), user(2, "y", 7), user(4, "z", 0)]).returning(|u| u))
        .unwrap();
    returned.sort();
    assert_eq!(returned, [user(2, "y", 7), user(4, "z", 0)]);
    assert!(matches!(
        db.run(&upsert(&[user(1, "changed", 9), user(5, "y", 0)])),
        Err(Error::UniqueViolation { .. })
    ));
    assert_eq!(
        db.fetch_one(&User::query().by_key(UserId(1))).unwrap().age,
        6
    );
}

fn a_guard_sees_the_row_as_it_was(db: &mut Db) {
    db.load([user(1, "a", 5)]);
    let upsert = User::insert([user(1, "b", 2)])
        .on_conflict(|u| u.id)
        .do_update(|old, new| (old.name.to(new.name), old.age.to(old.age + new.age)))
        .only_if(|old, new| old.name.ne(new.name).and(old.age.eq(5)));
    assert_eq!([(); 2].map(|()| db.run(&upsert).unwrap()), [1, 0]);
    assert_eq!(db.rows(User::query()), [user(1, "b", 7)]);
    let plain = User::insert([user(2, "c", 0)]).only_if(|old, _| old.age.eq(0));
    assert!(
        db.run(&plain)
            .unwrap_err()
            .to_string()
            .contains("after `do_update`")
    );
}

fn a_filter_on_a_whole_key_is_no_guard(db: &mut Db) {
    db.load([user(1, "a", 5)]);
    let upsert = User::insert([user(1, "b", 0)])
        .on_conflict(|u| u.id)
        .filter(|u| u.age.is_null())
        .do_update_all();
    assert!(
        db.run(&upsert)
            .unwrap_err()
            .to_string()
            .contains("`only_if`")
    );
    assert_eq!(db.rows(User::query()), [user(1, "a", 5)]);
}

fn a_repeated_key_is_an_error(db: &mut Db) {
    db.load([user(1, "a", 7), user(2, "b", 7)]);
    let copies = |id: fn(UserColumns) -> dsl::Expr<UserId>| {
        User::insert_from(User::query().select(|u| (id(u), u.name.upper().concat("2"), u.age)))
            .on_conflict(|u| u.id)
            .do_update_all()
    };
    db.run(&copies(|u| when(u.age.eq(7), UserId(9)).otherwise(u.id)))
        .unwrap_err();
    assert_eq!(db.fetch_one(&User::query().count()).unwrap(), 2);
    assert_eq!(
        db.run(&copies(|u| when(u.name.eq("a"), UserId(9)).otherwise(u.id)))
            .unwrap(),
        2
    );
}
