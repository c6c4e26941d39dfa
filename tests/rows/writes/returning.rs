//! `returning` on an update, which MariaDB lacks and we emulate.

use dsl::Error;
use dsl::prelude::*;

use super::{User, UserId, is_unsupported, user};
use crate::fixtures::{PARENTS, Parent};
use crate::support::Db;

on_databases!(
    new_values,
    a_key_that_changes,
    composite_keys,
    a_failure_changes_nothing,
    a_table_with_no_key,
    inserts_of_several_rows_and_upserts,
    a_generated_uuid_key,
    a_purge_in_batches,
    a_reply_that_fails_undoes_its_write,
    returning_never_sees_half_a_write
);
on_servers!(rows_that_others_changed, workers_share_a_queue);

fn users(db: &mut Db) {
    db.load([user(1, "ann", 30), user(2, "bo", 40), user(3, "cy", 50)]);
}

fn sorted<R: Row + Ord>(db: &mut Db, write: dsl::Returning<R>) -> Vec<R> {
    let mut rows = db.fetch_all(&write).unwrap();
    rows.sort();
    rows
}

fn new_values(db: &mut Db) {
    users(db);
    // The rows no longer meet the filter afterwards, and one does not change.
    let update = User::update()
        .set(|u| u.age.to(40))
        .filter(|u| u.age.le(40));
    assert_eq!(
        sorted(db, update.returning(|u| u)),
        [user(1, "ann", 40), user(2, "bo", 40)]
    );
    let prepared = prepare(|id: Param<UserId>| {
        User::update()
            .set(|u| u.age.to(u.age + 1))
            .by_key(id)
            .returning(|u| u.age)
    });
    assert_eq!(
        [3, 3, 9].map(|id| db.fetch_optional(&prepared.bind(UserId(id))).unwrap()),
        [Some(51), Some(52), None]
    );
}

fn a_key_that_changes(db: &mut Db) {
    users(db);
    let update = User::update()
        .set(|u| (u.id.to(UserId(7)), u.name.to(u.name.upper())))
        .by_key(UserId(2));
    assert_eq!(sorted(db, update.returning(|u| u)), [user(7, "BO", 40)]);
}

fn composite_keys(db: &mut Db) {
    #[derive(Table)]
    struct Cell {
        #[dsl(primary_key)]
        day: chrono::NaiveDate,
        #[dsl(primary_key)]
        key: dsl::UuidBytes,
        count: i32,
    }
    let cell = |count: i32| Cell {
        day: chrono::NaiveDate::default() + chrono::Days::new(count as u64 % 7),
        key: uuid::Uuid::from_u128(count as u128 / 7).into(),
        count,
    };
    db.load((0..2500).map(cell));
    let update = Cell::update()
        .set(|c| c.count.to(c.count + 1))
        .filter(|c| c.count.ge(100));
    assert_eq!(
        sorted(db, update.returning(|c| c.count)),
        (101..=2500).collect::<Vec<_>>()
    );
}

fn a_failure_changes_nothing(db: &mut Db) {
    users(db);
    let update = User::update()
        .set(|u| (u.name.to("same"), u.age.to(0)))
        .all_rows();
    assert!(matches!(
        db.fetch_all(&update.returning(|u| u.id)),
        Err(Error::UniqueViolation { .. })
    ));
    assert_eq!(db.sorted(User::query().select(|u| u.age)), [30, 40, 50]);
}

fn a_table_with_no_key(db: &mut Db) {
    #[derive(Table)]
    struct Count {
        value: i32,
    }
    db.load([Count { value: 1 }]);
    let returned = db.fetch_all(
        &Count::update()
            .set(|c| c.value.to(2))
            .all_rows()
            .returning(|c| c.value),
    );
    assert!(if db.speaks_mysql() {
        is_unsupported(returned)
    } else {
        returned.unwrap() == [2]
    });
}

#[cfg(feature = "servers")]
fn rows_that_others_changed(db: &mut Db) {
    users(db);
    db.execute("BEGIN");
    assert_eq!(db.rows(User::query()).len(), 3);
    db.connect_again()
        .run(&User::update().set(|u| u.age.to(99)).all_rows())
        .unwrap();
    let unchanged = User::update().set(|u| u.name.to("ann")).by_key(UserId(1));
    assert_eq!(sorted(db, unchanged.returning(|u| u.age)), [99]);
    db.execute("ROLLBACK");
}

#[cfg(feature = "servers")]
fn workers_share_a_queue(db: &mut Db) {
    users(db);
    let next = || {
        User::query()
            .filter(|u| u.age.gt(0))
            .order_by(|u| u.id)
            .limit(2)
            .for_update()
            .skip_locked()
            .select(|u| u.id)
    };
    let take = || {
        User::update()
            .set(|u| u.age.to(0))
            .filter(|u| u.id.is_in(next()))
            .returning(|u| u.id)
    };
    db.execute("BEGIN");
    assert_eq!(sorted(db, take()), [UserId(1), UserId(2)]);
    assert_eq!(sorted(&mut db.connect_again(), take()), [UserId(3)]);
    db.execute("COMMIT");
}

fn inserts_of_several_rows_and_upserts(db: &mut Db) {
    db.create_table::<User>().unwrap();
    let new = |name: &str, age| super::NewUser {
        name: name.into(),
        age,
    };
    let inserted = db.fetch_all(&User::insert([new("bo", 1), new("ann", 2)]).returning(|u| u));
    assert_eq!(inserted.unwrap(), [user(1, "bo", 1), user(2, "ann", 2)]);

    let upsert = User::insert([new("ann", 10), new("cy", 20)])
        .on_conflict(|u| u.name)
        .do_update(|old, new| old.age.to(old.age + new.age));
    assert_eq!(
        sorted(db, upsert.returning(|u| (u.name, u.age))),
        [("ann".into(), 12), ("cy".into(), 20)]
    );

    let failing = User::insert([new("dee", 1), new("bo", 1)]).returning(|u| u.id);
    assert!(matches!(
        db.fetch_all(&failing),
        Err(Error::UniqueViolation { .. })
    ));
    assert_eq!(db.fetch_one(&User::query().count()).unwrap(), 3);
}

fn a_generated_uuid_key(db: &mut Db) {
    #[derive(Table, Debug, PartialEq)]
    struct Token {
        #[dsl(primary_key, generated)]
        id: uuid::Uuid,
        uses: i32,
    }
    db.create_table::<Token>().unwrap();
    let insert = Token::insert([NewToken { uses: 1 }, NewToken { uses: 2 }]);
    let returned = db.fetch_all(&insert.returning(|t| t)).unwrap();
    assert_eq!(returned.len(), 2);
    assert_eq!(db.rows(Token::query().order_by(|t| t.uses)), returned);
}

fn a_purge_in_batches(db: &mut Db) {
    users(db);
    let oldest = || {
        User::query()
            .order_by(|u| u.age.desc())
            .limit(2)
            .select(|u| u.id)
    };
    let purge = || User::delete().filter(|u| u.id.is_in(oldest()));
    assert_eq!(sorted(db, purge().returning(|u| u.age)), [40, 50]);
    assert_eq!([(); 2].map(|()| db.run(&purge()).unwrap()), [1, 0]);
}

fn a_reply_that_fails_undoes_its_write(db: &mut Db) {
    #[derive(Table, Debug)]
    #[dsl(table = "user")]
    struct Misread {
        #[dsl(primary_key)]
        id: i64,
        age: u8,
    }
    db.load((1..=1000).map(|id| user(id, &id.to_string(), -1)));
    let everyone = User::delete().all_rows().returning(|u| u.id);
    assert!(matches!(db.fetch_one(&everyone), Err(Error::TooManyRows)));
    assert!(matches!(
        db.fetch_all(&Misread::delete().by_key(1).returning(|u| u)),
        Err(Error::Decode { .. })
    ));
    let two = User::insert([user(1001, "a", 0), user(1002, "b", 0)]).returning(|u| u.id);
    assert!(matches!(db.fetch_optional(&two), Err(Error::TooManyRows)));
    if db.dialect() != Dialect::MySql {
        let sql = if db.speaks_mysql() {
            "DELETE FROM user RETURNING id"
        } else {
            "DELETE FROM \"user\" RETURNING id"
        };
        assert!(matches!(
            db.fetch_one(&dsl::raw_query::<i64>(sql, ())),
            Err(Error::TooManyRows)
        ));
    }
    assert_eq!(db.fetch_one(&User::query().count()).unwrap(), 1000);
}

#[cfg(feature = "servers")]
#[test]
fn undoing_a_write_leaves_other_calls_on_its_client_alone() {
    let mut db = Db::open(crate::support::Engine::Postgres);
    users(&mut db);
    let Db::Postgres(server) = &db else {
        panic!("another engine")
    };
    let everyone = User::delete().all_rows().returning(|u| u.id);
    let insert = User::insert([user(4, "dee", 0)]);
    let (failed, inserted) = crate::support::block_on(async {
        let later = async {
            tokio::task::yield_now().await;
            server.client.run(&insert).await
        };
        tokio::join!(server.client.fetch_one(&everyone), later)
    });
    assert!(failed.is_err() && inserted.unwrap() == 1);
    assert_eq!(db.fetch_one(&User::query().count()).unwrap(), 4);
}

fn returning_never_sees_half_a_write(db: &mut Db) {
    db.load(PARENTS);
    let peers = Parent::delete()
        .filter(|p| p.x.eq(10))
        .returning(|p| Parent::query().filter(|other| other.x.eq(p.x)).count());
    if db.dialect() == Dialect::Postgres {
        assert_eq!(db.fetch_all(&peers).unwrap(), [2, 2]);
    } else {
        assert!(
            db.error(peers)
                .contains("a subquery on the table being written, in `returning`")
        );
    }
}
