//! Inserts of values and of queries.

use super::*;
use crate::fixtures::*;
use crate::support::Db;

on_databases!(
    generated_fields,
    rows_of_only_defaults,
    bulk_inserts_keep_each_value,
    bulk_inserts_are_whole,
    inserts_from_queries
);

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

/// Short and long texts are kept apart on their way, and a 32-bit column is sent otherwise than a wider one.
fn bulk_inserts_keep_each_value(db: &mut Db) {
    let ids = (-600..600).chain([i32::MIN, i32::MAX]);
    let word = |id: i32| Word {
        id,
        text: "é".repeat(id.rem_euclid(600) as usize),
    };
    let mut words: Vec<_> = ids.map(word).collect();
    db.load(words.clone());
    words.sort();
    assert_eq!(db.sorted(Word::query()), words);
    db.execute("DROP TABLE word");
    db.execute("CREATE TABLE word (id BIGINT, text TEXT)");
    db.run(&Word::insert(&words)).unwrap();
    assert_eq!(db.sorted(Word::query()), words);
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
        Db::MySql(server) => in_transaction!(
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
