//! `docs/writes.md`.

use dsl::prelude::*;

use crate::postgres;
use crate::support::Db;

#[derive(Table, Debug, PartialEq)]
struct User {
    #[dsl(primary_key, generated)]
    id: i64,
    #[dsl(unique)]
    name: String,
    #[dsl(default = 0)]
    visits: i32,
    bio: Option<String>,
}

fn add(name: &str) -> impl dsl::Fetch<Row = i64> {
    User::insert([NewUser {
        name: name.into(),
        visits: 0,
        bio: None,
    }])
    .returning(|u| u.id)
}

fn visit(id: i64) -> impl dsl::Run {
    User::update()
        .set(|u| (u.visits.to(u.visits + 1), u.bio.to_null()))
        .by_key(id)
}

fn remove_idle() -> impl dsl::Run {
    User::delete().filter(|u| u.visits.eq(0))
}

#[derive(dsl::Form)]
#[dsl(of = User)]
struct UserForm<'a> {
    name: Option<&'a str>,
    bio: Option<Option<&'a str>>,
}

fn clear_bio(id: i64) -> impl dsl::Run {
    User::update()
        .set_from(&UserForm {
            name: None,
            bio: Some(None),
        })
        .by_key(id)
}

fn add_visits(row: NewUser) -> dsl::Insert<User> {
    User::insert([row])
        .on_conflict(|u| u.name)
        .do_update(|old, new| old.visits.to(old.visits + new.visits))
}

fn remove_some_idle() -> impl dsl::Run {
    User::delete()
        .filter(|u| u.visits.eq(0))
        .order_by(|u| u.id)
        .limit(1000)
}

#[derive(Table)]
struct Visit {
    #[dsl(primary_key)]
    id: i64,
    user_id: i64,
}

fn add_up_visits() -> impl dsl::Run {
    let counts = Visit::query().select(|v| (v.user_id, count().cast::<i32>()));
    User::update()
        .join(counts, |(u, (user_id, _))| u.id.eq(user_id))
        .set(|(u, (_, visits))| u.visits.to(u.visits + visits))
}

fn ann(visits: i32) -> NewUser {
    NewUser {
        name: "Ann".into(),
        visits,
        bio: None,
    }
}

#[test]
fn shows_this_code_and_its_sql() {
    crate::check(
        "docs/writes.md",
        include_str!("writes.rs"),
        &[
            postgres(&add("Ann")),
            postgres(&visit(1)),
            postgres(&remove_idle()),
            postgres(&add_up_visits()),
            postgres(&clear_bio(1)),
            postgres(&add_visits(ann(1))),
        ],
    );
}

on_databases!(the_writes_change_their_rows);

fn the_writes_change_their_rows(db: &mut Db) {
    db.create_table::<User>().unwrap();
    let id = db.fetch_one(&add("Ann")).unwrap();
    db.fetch_one(&add("Bo")).unwrap();
    assert!(matches!(
        db.fetch_one(&add("Bo")),
        Err(dsl::Error::UniqueViolation { .. })
    ));
    assert_eq!(db.run(&visit(id)).unwrap(), 1);
    db.run(&add_visits(ann(5))).unwrap();
    assert_eq!(db.run(&remove_idle()).unwrap(), 1);
    db.fetch_one(&add("Cy")).unwrap();
    assert_eq!(db.run(&remove_some_idle()).unwrap(), 1);
    db.load([1, 2].map(|number| Visit {
        id: number,
        user_id: id,
    }));
    assert_eq!(db.run(&add_up_visits()).unwrap(), 1);
    db.run(&User::update().set(|u| u.bio.to("Hello")).by_key(id))
        .unwrap();
    db.run(&clear_bio(id)).unwrap();
    assert_eq!(
        db.rows(User::query()),
        [User {
            id,
            name: "Ann".into(),
            visits: 8,
            bio: None
        }]
    );
}
