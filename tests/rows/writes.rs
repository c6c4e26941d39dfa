//! Inserts, upserts, updates and deletes.

use dsl::Error;
use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_databases!(
    generated_fields,
    rows_of_only_defaults,
    bulk_inserts_are_whole,
    empty_writes_send_nothing,
    inserts_from_queries,
    upserts,
    an_upsert_keeps_to_its_key,
    updates,
    assignments_read_the_old_row,
    deletes,
    violations_are_told_apart,
    errors_hold_no_values,
    a_failure_on_the_second_row_shows,
);

#[derive(SqlType, Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct UserId(i64);

#[derive(Table, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct User {
    #[dsl(primary_key, generated)]
    id: UserId,
    #[dsl(unique)]
    name: String,
    age: i32,
}

fn user(id: i64, name: &str, age: i32) -> User {
    User {
        id: UserId(id),
        name: name.into(),
        age,
    }
}

fn is_unsupported<T>(outcome: dsl::Result<T>) -> bool {
    matches!(outcome, Err(Error::Unsupported { .. }))
}

fn generated_fields(db: &mut Db) {
    db.create_table::<User>().unwrap();
    let new = ["a", "b"].map(|name| NewUser {
        name: name.into(),
        age: 1,
    });
    let mut ids = db
        .fetch_all(&User::insert(&new).returning(|u| u.id))
        .unwrap();
    ids.sort();
    assert_eq!(ids, [UserId(1), UserId(2)]);
    assert_eq!(
        db.run(&User::insert([user(0, "c", 2), user(50, "d", 2)]))
            .unwrap(),
        2
    );
    assert_eq!(
        db.sorted(User::query().select(|u| u.id)),
        [0, 1, 2, 50].map(UserId)
    );
}

fn rows_of_only_defaults(db: &mut Db) {
    #[derive(Table)]
    struct Ticket {
        #[dsl(primary_key, generated)]
        id: i32,
        #[dsl(generated)]
        at: chrono::DateTime<chrono::Utc>,
        #[dsl(generated)]
        token: uuid::Uuid,
        #[dsl(generated, sql_type = "INTEGER DEFAULT 7")]
        seven: i32,
    }
    db.create_table::<Ticket>().unwrap();
    db.check_table::<Ticket>().unwrap();
    assert_eq!(db.run(&Ticket::insert([NewTicket {}])).unwrap(), 1);
    assert_eq!(db.run(&Ticket::insert(vec![NewTicket {}; 3])).unwrap(), 3);
    let tickets = db.rows(Ticket::query().order_by(|t| t.id));
    assert_eq!(
        tickets
            .iter()
            .map(|ticket| (ticket.id, ticket.seven))
            .collect::<Vec<_>>(),
        [(1, 7), (2, 7), (3, 7), (4, 7)]
    );
    assert!(
        (chrono::DateTime::<chrono::Utc>::from(std::time::SystemTime::now()) - tickets[0].at)
            .num_minutes()
            .abs()
            < 30
    );
    assert_eq!(
        db.fetch_one(
            &Ticket::query()
                .filter(|t| t.token.eq(tickets[0].token).and(t.at.eq(tickets[0].at)))
                .count()
        )
        .unwrap(),
        1
    );
}

fn bulk_inserts_are_whole(db: &mut Db) {
    db.create_table::<Parent>().unwrap();
    let rows = || {
        (0..70_000).map(|id| Parent {
            id,
            x: (id % 2 == 0).then_some(id),
        })
    };
    let failing = Parent::insert(rows().chain([Parent { id: 0, x: None }]));
    assert!(matches!(
        db.run(&failing),
        Err(Error::UniqueViolation { .. })
    ));
    assert_eq!(db.fetch_one(&Parent::query().count()).unwrap(), 0);

    // Inside a transaction, the failure undoes only this insert.
    macro_rules! in_transaction {
        ($begin:expr $(, $wait:ident)?) => {{
            #[allow(unused_mut, reason = "one driver needs it")]
            let mut transaction = $begin.unwrap();
            $($wait)?(transaction.run(&Parent::insert([Parent { id: -1, x: None }]))).unwrap();
            assert!(matches!($($wait)?(transaction.run(&failing)), Err(Error::UniqueViolation { .. })));
            $($wait)?(transaction.commit()).unwrap();
        }};
    }
    #[cfg(feature = "servers")]
    use crate::support::block_on;
    match db {
        Db::Sqlite(conn) => in_transaction!(conn.transaction()),
        #[cfg(feature = "servers")]
        Db::Postgres(server) => in_transaction!(block_on(server.client.transaction()), block_on),
        #[cfg(feature = "servers")]
        Db::MariaDb(server) => in_transaction!(
            block_on(server.conn.start_transaction(Default::default())),
            block_on
        ),
        #[cfg(feature = "datafusion")]
        Db::DataFusion(_) => panic!("files have no transactions"),
    }
    assert_eq!(db.rows(parent_ids()), [-1]);

    db.execute("BEGIN");
    assert_eq!(db.run(&Parent::insert(rows())).unwrap(), 70_000);
    db.execute("ROLLBACK");
    assert_eq!(
        db.fetch_all(&Parent::insert(rows()).returning(|p| p.id))
            .unwrap()
            .len(),
        70_000
    );
    assert_eq!(db.sorted(Parent::query())[1..], rows().collect::<Vec<_>>());

    // More than a server takes in one packet.
    db.load((0..20).map(|id| Word {
        id,
        text: "x".repeat(1 << 20),
    }));
    assert_eq!(
        db.rows(Word::query().select(|w| w.text.length().sum())),
        [Some(20 << 20)]
    );
}

fn empty_writes_send_nothing(db: &mut Db) {
    // The table does not exist, so any statement would fail.
    assert_eq!(db.run(&User::insert(Vec::<User>::new())).unwrap(), 0);
    assert_eq!(
        db.fetch_all(&User::insert(Vec::<NewUser>::new()).returning(|u| u.id))
            .unwrap(),
        []
    );
    assert_eq!(
        db.run(&User::update().set(|_| None::<dsl::Assignment>).all_rows())
            .unwrap(),
        0
    );
    let error = db
        .run(&User::delete().filter(|_| all(Vec::<Predicate>::new())))
        .unwrap_err();
    assert!(error.to_string().contains("`all_rows()`"));
}

fn inserts_from_queries(db: &mut Db) {
    #[derive(Table, Debug, PartialEq)]
    struct Swapped {
        id: i64,
        v: Option<i64>,
        parent: Option<i64>,
    }
    family(db);
    db.create_table::<Swapped>().unwrap();
    assert_eq!(
        db.run(&Swapped::insert_from(
            Child::query().filter(|c| c.id.eq(2)).cte("one")
        ))
        .unwrap(),
        1
    );
    assert_eq!(
        db.rows(Swapped::query()),
        [Swapped {
            id: 2,
            v: Some(15),
            parent: Some(1)
        }]
    );

    #[derive(Table, Debug, PartialEq)]
    struct Renamed {
        id: i64,
        #[dsl(rename = "amount")]
        v: Option<i64>,
        #[dsl(rename = "owner")]
        parent: Option<i64>,
    }
    db.create_table::<Renamed>().unwrap();
    db.run(&Renamed::insert_from(Child::query().filter(|c| c.id.eq(2))))
        .unwrap();
    assert_eq!(
        db.rows(Renamed::query().select(|r| (r.v, r.parent))),
        [(Some(15), Some(1))]
    );

    let counted = Parent::insert([PARENTS[0]])
        .on_conflict(|p| p.id)
        .do_update(|old, new| {
            old.x
                .to(Child::query().filter(|c| c.parent.eq(new.id)).count())
        });
    assert!(counted.to_sql(Dialect::Postgres).is_ok());
    assert!(matches!(
        counted.to_sql(Dialect::MariaDb),
        Err(Error::Unsupported { .. })
    ));

    let sizes = Child::query().select(|c| (c.parent.coalesce(0), count().nullable()));
    assert_eq!(
        db.run(
            &Parent::insert_from(sizes)
                .on_conflict(|p| p.id)
                .do_update(|old, new| old.x.to(old.x + new.x))
        )
        .unwrap(),
        4
    );
    assert_eq!(
        db.rows(Parent::query().order_by(|p| p.id).select(|p| p.x)),
        [Some(1), Some(12), Some(22), None, Some(10), Some(1)]
    );

    db.create_table::<User>().unwrap();
    db.run(&User::insert_from(select((lit("a"), lit(3)))))
        .unwrap();
    assert_eq!(db.rows(User::query()), [user(1, "a", 3)]);
}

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
        .is_err()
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
    assert!(if db.dialect() == Dialect::MariaDb {
        is_unsupported(returned)
    } else {
        returned.unwrap() == (1, Some(6))
    });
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
    if db.dialect() == Dialect::MariaDb {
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

fn violations_are_told_apart(db: &mut Db) {
    db.load(PARENTS);
    db.execute("CREATE TABLE child (id BIGINT PRIMARY KEY, parent BIGINT, v BIGINT NOT NULL, FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE RESTRICT)");
    let mut insert = |id, parent, v| db.run(&Child::insert([Child { id, parent, v }]));
    insert(1, Some(1), Some(1)).unwrap();
    assert!(matches!(
        insert(1, None, Some(1)),
        Err(Error::UniqueViolation { .. })
    ));
    assert!(matches!(
        insert(2, Some(9), Some(1)),
        Err(Error::ForeignKeyViolation { .. })
    ));
    assert!(matches!(
        insert(2, None, None),
        Err(Error::NotNullViolation { .. })
    ));
    assert!(matches!(
        db.run(&Parent::delete().all_rows()),
        Err(Error::ForeignKeyViolation { .. })
    ));
}

fn errors_hold_no_values(db: &mut Db) {
    db.load([user(1, "secret", 1)]);
    let repeated = db.run(&User::insert([user(2, "secret", 1)])).unwrap_err();
    assert!(
        std::error::Error::source(&repeated).is_some() && repeated.to_string().contains("name")
    );
    let failures = [
        Some(repeated),
        db.run(
            &User::update()
                .set(|u| u.age.to(lit("secret").cast::<i32>()))
                .all_rows(),
        )
        .err(),
    ];
    assert!(
        failures
            .iter()
            .flatten()
            .all(|error| !error.to_string().contains("secret"))
    );
    assert!(db.error(Word::query()).contains("word"));
}

fn a_failure_on_the_second_row_shows(db: &mut Db) {
    family(db);
    db.execute("BEGIN");
    // The smallest integer has no absolute value, and only parent 2 reaches it.
    let failing = Parent::query()
        .filter(|p| p.id.le(2))
        .order_by(|p| p.id)
        .select(|p| (lit(i64::MIN + 2) - p.id).abs());
    assert!(matches!(
        db.fetch_one(&failing),
        Err(Error::Database { .. })
    ));
    db.execute("ROLLBACK");
    assert!(matches!(
        db.stream(&failing, drop),
        Err(Error::Database { .. })
    ));
    assert_eq!(db.rows(parent_ids()).len(), 4);
}
