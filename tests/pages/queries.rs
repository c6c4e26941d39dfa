//! `docs/queries.md`.

use dsl::prelude::*;

use crate::postgres;
use crate::support::Db;

#[derive(Table)]
struct User {
    #[dsl(primary_key)]
    id: i64,
    name: String,
    age: i32,
}
#[derive(Table)]
struct Sale {
    #[dsl(primary_key)]
    id: i64,
    user_id: i64,
    cents: i64,
}

fn large_sales() -> SelectBuilder<(String, Option<i64>)> {
    User::query()
        .left_join(Sale::query().filter(|s| s.cents.gt(1000)), |(u, s)| {
            s.user_id.eq(u.id)
        })
        .select(|(u, s)| (u.name, s.cents))
}

fn regulars() -> SelectBuilder<(i64, i64)> {
    Sale::query()
        .select(|s| (s.user_id, count()))
        .filter(|(_, sales)| sales.ge(3))
}

fn ranked() -> SelectBuilder<(String, i64)> {
    User::query()
        .select(|u| (u.name, Sale::query().filter(|s| s.user_id.eq(u.id)).count()))
        .select(|(name, sales)| (name, rank().over(window().order_by(sales.desc()))))
}

fn is_adult<N: dsl::Nullness>(u: UserColumns<N>) -> dsl::Predicate {
    u.age.ge(18).nullable()
}

#[test]
fn shows_this_code_and_its_sql() {
    crate::check(
        "docs/queries.md",
        include_str!("queries.rs"),
        &[
            postgres(&large_sales()),
            postgres(&regulars()),
            postgres(&ranked()),
        ],
    );
}

on_databases!(the_queries_give_their_rows);

fn the_queries_give_their_rows(db: &mut Db) {
    db.load([(1, "Ann"), (2, "Bo")].map(|(id, name)| User {
        id,
        name: name.into(),
        age: 30,
    }));
    db.load(
        [(1, 1, 2000), (2, 1, 10), (3, 1, 20), (4, 2, 30)].map(|(id, user_id, cents)| Sale {
            id,
            user_id,
            cents,
        }),
    );
    assert_eq!(
        db.sorted(large_sales()),
        [("Ann".into(), Some(2000)), ("Bo".into(), None)]
    );
    assert_eq!(db.rows(User::query().filter(is_adult)).len(), 2);
    assert_eq!(db.rows(regulars()), [(1, 3)]);
    assert_eq!(db.sorted(ranked()), [("Ann".into(), 1), ("Bo".into(), 2)]);
}
