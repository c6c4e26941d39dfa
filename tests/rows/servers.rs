//! Locks, lost connections, dropped futures and statement caches.

use std::pin::pin;
use std::sync::Mutex;
use std::time::Duration;

use dsl::Error;
use dsl::mysql_async::prelude::Queryable;
use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::{Db, Engine, block_on};

on_servers!(
    workers_take_each_row_once,
    locks,
    a_killed_stream_fails,
    a_killed_insert_stores_nothing,
    a_dropped_insert_leaves_no_transaction,
    open_statements_stay_bounded,
    a_write_takes_one_locked_page,
    a_rewrite_refuses_a_lock,
    a_write_takes_a_joined_page_once
);

fn many(count: i64) -> impl Iterator<Item = Parent> {
    (0..count).map(|id| Parent { id, x: None })
}

fn is_postgres(db: &Db) -> bool {
    db.dialect() == Dialect::Postgres
}

fn number(db: &mut Db, postgres: &'static str, mariadb: &'static str) -> i64 {
    db.fetch_one(&raw::<i64>(
        if is_postgres(db) { postgres } else { mariadb },
        (),
    ))
    .unwrap()
}

fn session(db: &mut Db) -> i64 {
    number(db, "pg_backend_pid()", "CONNECTION_ID()")
}

fn kill(db: &mut Db, session: i64) {
    db.execute(&if is_postgres(db) {
        format!("SELECT pg_terminate_backend({session})")
    } else {
        format!("KILL {session}")
    });
}

fn wait_until(mut holds: impl FnMut() -> bool) {
    // MariaDB refreshes its lock tables only after they have gone unread for 0.1 s, so tests take turns.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();
    assert!((0..400).any(|_| {
        std::thread::sleep(Duration::from_millis(150));
        holds()
    }));
}

fn is_blocked(db: &mut Db, session: i64) -> bool {
    let sql = if is_postgres(db) {
        "CARDINALITY(pg_blocking_pids({}::INT))"
    } else {
        "(SELECT COUNT(*) FROM information_schema.innodb_trx WHERE trx_mysql_thread_id = {} AND trx_state = 'LOCK WAIT')"
    };
    db.fetch_one(&raw::<i64>(sql, (session,))).unwrap() > 0
}

fn workers_take_each_row_once(db: &mut Db) {
    db.load(many(200));
    let next = parent_ids()
        .order_by(|id| id)
        .limit(1)
        .for_update()
        .skip_locked();
    let start = std::sync::Barrier::new(2);
    let work = |mut db: Db| {
        let mut taken = Vec::new();
        loop {
            db.execute("BEGIN");
            let job = db.fetch_optional(&next).unwrap();
            // Both hold a row at once, so neither can have waited for the other's.
            if taken.is_empty() {
                start.wait();
            }
            let Some(id) = job else { return taken };
            assert_eq!(
                db.run(&Parent::delete().filter(|p| p.id.eq(id))).unwrap(),
                1
            );
            db.execute("COMMIT");
            taken.push(id);
        }
    };
    let connections = [db.connect_again(), db.connect_again()];
    let mut taken = std::thread::scope(|scope| {
        connections
            .map(|db| scope.spawn(|| work(db)))
            .map(|worker| worker.join().unwrap())
    })
    .concat();
    taken.sort();
    assert_eq!(taken, (0..200).collect::<Vec<_>>());
}

fn locks(db: &mut Db) {
    family(db);
    let mut other = db.connect_again();
    other.execute("BEGIN");
    let first = || parent_ids().filter(|id| id.eq(1));
    other.rows(first().limit(1).filter(|id| id.gt(0)).for_update());
    assert!(matches!(
        db.fetch_all(&first().for_update().nowait()),
        Err(Error::Database { .. })
    ));
    let page = parent_ids().order_by(|id| id).limit(2);
    assert_eq!(
        db.rows(
            page.clone()
                .filter(|id| id.gt(0))
                .for_update()
                .skip_locked()
        ),
        [2, 3]
    );
    assert_eq!(
        db.rows(
            page.join(Child::query(), |(id, c)| c.id.eq(id))
                .select(|(id, _)| id)
                .for_update()
                .skip_locked()
        ),
        [2, 3]
    );
    other.execute("ROLLBACK");

    // A join's filtered table must not be locked whole for a page of one.
    if is_postgres(db) {
        let next = || {
            parent_ids()
                .filter(|id| id.gt(0))
                .join(Child::query(), |(id, c)| c.id.eq(id))
                .select(|(id, _)| id)
                .order_by(|id| id)
                .limit(1)
                .for_update()
                .skip_locked()
        };
        other.execute("BEGIN");
        assert_eq!(other.rows(next()), [1]);
        assert_eq!(db.rows(next()), [2]);
        other.execute("ROLLBACK");
    }

    let outer = first()
        .left_join(first(), |(a, b)| a.eq(b))
        .select(|(a, _)| a);
    for query in [
        first().distinct(),
        first().select(|_| count()),
        first().union(first()),
        outer,
    ] {
        assert!(
            db.error(query.for_update())
                .contains("`for_update` cannot lock")
        );
    }
    assert!(matches!(
        first().for_update().to_sql(Dialect::Sqlite),
        Err(Error::Unsupported {
            dialect: Dialect::Sqlite,
            ..
        })
    ));
}

fn a_killed_stream_fails(db: &mut Db) {
    db.load(many(2000));
    let mut victim = db.connect_again();
    let (session, mut seen) = (session(&mut victim), 0);
    let outcome = victim.stream(&Parent::query().cross_join(Parent::query()), |_| {
        seen += 1;
        if seen == 10 {
            std::thread::scope(|scope| scope.spawn(|| kill(db, session)).join().unwrap());
        }
    });
    assert!(
        matches!(outcome, Err(Error::Database { .. })) && seen < 4_000_000,
        "{outcome:?} after {seen}"
    );
}

/// Holds the last row of a bulk insert, so that the insert stops there with all others written.
fn block_last_row(db: &mut Db) -> (Db, dsl::Insert<Parent>) {
    db.create_table::<Parent>().unwrap();
    let mut blocker = db.connect_again();
    blocker.execute("BEGIN; INSERT INTO parent VALUES (19999, NULL)");
    (blocker, Parent::insert(many(20_000)))
}

fn a_killed_insert_stores_nothing(db: &mut Db) {
    let (mut blocker, insert) = block_last_row(db);
    let mut victim = db.connect_again();
    let session = session(&mut victim);
    std::thread::scope(|scope| {
        let inserting = scope.spawn(|| victim.run(&insert));
        wait_until(|| is_blocked(db, session));
        kill(db, session);
        assert!(matches!(
            inserting.join().unwrap(),
            Err(Error::Database { .. })
        ));
    });
    blocker.execute("ROLLBACK");
    assert_eq!(db.fetch_one(&Parent::query().count()).unwrap(), 0);
}

fn a_dropped_insert_leaves_no_transaction(db: &mut Db) {
    let (mut blocker, insert) = block_last_row(db);
    let mut victim = db.connect_again();
    let session = session(&mut victim);
    let (blocked, is_time) = tokio::sync::oneshot::channel();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            wait_until(|| is_blocked(db, session));
            blocked.send(()).unwrap();
        });
        block_on(async {
            match &mut victim {
                Db::Postgres(server) => drop(
                    futures_util::future::select(pin!(server.client.run(&insert)), is_time).await,
                ),
                Db::MariaDb(server) => drop(
                    futures_util::future::select(pin!(server.conn.run(&insert)), is_time).await,
                ),
                _ => panic!("not a server"),
            }
        });
    });
    blocker.execute("ROLLBACK");
    // The victim is still alive. This waits for its transaction to end, and fails if none does.
    db.execute(if is_postgres(db) {
        "SET lock_timeout = '20s'; BEGIN; LOCK TABLE parent; COMMIT"
    } else {
        "SET lock_wait_timeout = 20; LOCK TABLES parent WRITE; UNLOCK TABLES"
    });
    let stored = db.fetch_one(&Parent::query().count()).unwrap();
    assert_eq!(stored, if is_postgres(db) { 20_000 } else { 0 });
    assert_eq!(
        victim.fetch_one(&Parent::query().count()).ok(),
        is_postgres(db).then_some(stored)
    );
}

fn open_statements_stay_bounded(db: &mut Db) {
    let different = |n: u64| select(lit(1)).limit(n + 1);
    (0..20_000).for_each(|n| assert_eq!(db.fetch_one(&different(n)).unwrap(), 1));
    let open = raw::<i64>("(SELECT COUNT(*) FROM pg_prepared_statements)", ());
    match db {
        Db::Postgres(server) => block_on(async {
            assert_eq!(server.client.fetch_one(&open).await.unwrap(), 0);
            let client = server.pool().get().await.unwrap();
            for n in 0..20_000 {
                client.cached().fetch_one(&different(n)).await.unwrap();
            }
            assert!((1..=256).contains(&client.fetch_one(&open).await.unwrap()));
        }),
        Db::MariaDb(server) => {
            let uncached = dsl::mysql_async::OptsBuilder::from_opts(server.conn.opts().clone())
                .stmt_cache_size(0);
            let mut uncached = crate::support::servers::MariaDb::connect(uncached.into());
            (0..100).for_each(|n| {
                assert_eq!(block_on(uncached.conn.fetch_one(&different(n))).unwrap(), 1)
            });
            for conn in [&mut server.conn, &mut uncached.conn] {
                let mut status = |name: &str| {
                    block_on(
                        conn.query_first::<(String, i64), _>(format!("SHOW STATUS LIKE '{name}'")),
                    )
                    .unwrap()
                    .unwrap()
                    .1
                };
                assert!(status("Com_stmt_prepare") - status("Com_stmt_close") <= 32);
            }
        }
        _ => panic!("not a server"),
    }
}

#[test]
fn a_cached_statement_outlives_alter_table() {
    let mut db = Db::open(Engine::Postgres);
    db.load(PARENTS);
    let Db::Postgres(server) = &db else {
        panic!("another engine")
    };
    let query = Parent::query().filter(|p| p.id.eq(1));
    block_on(async {
        let mut client = server.pool().get().await.unwrap();
        client.cached().fetch_one(&query).await.unwrap();
        client
            .batch_execute("ALTER TABLE parent ALTER x TYPE INTEGER")
            .await
            .unwrap();
        assert_eq!(client.cached().fetch_one(&query).await.unwrap(), PARENTS[0]);

        client
            .batch_execute("ALTER TABLE parent ALTER x TYPE BIGINT")
            .await
            .unwrap();
        let transaction = client.transaction().await.unwrap();
        assert!(
            transaction
                .cached()
                .fetch_one(&query)
                .await
                .unwrap_err()
                .to_string()
                .contains("0A000")
        );
        transaction.rollback().await.unwrap();
        let transaction = client.transaction().await.unwrap();
        assert_eq!(
            transaction.cached().fetch_one(&query).await.unwrap(),
            PARENTS[0]
        );
    });
}

#[test]
fn an_uncorrelated_scalar_runs_once_on_postgres() {
    let mut db = Db::open(Engine::Postgres);
    family(&mut db);
    let Db::Postgres(server) = &db else {
        panic!("another engine")
    };
    let scans_of_child = |query: SelectBuilder<Parent>| {
        let rows = block_on(server.client.query(
            &format!(
                "EXPLAIN ANALYZE {}",
                query.to_sql(Dialect::Postgres).unwrap()
            ),
            &[],
        ))
        .unwrap();
        rows.iter()
            .map(|row| row.get::<_, String>(0))
            .find(|line| line.contains("on child"))
            .unwrap()
    };
    assert!(
        scans_of_child(
            Parent::query().filter(|p| p.x.gt(Child::query().select(|c| c.v.min()).scalar()))
        )
        .ends_with("loops=1)")
    );
    assert!(
        scans_of_child(
            Parent::query().filter(|p| p.x.gt(children_of(p).select(|c| c.v.min()).scalar()))
        )
        .ends_with("loops=4)")
    );
}

#[test]
fn mariadb_fetches_in_every_mode() {
    let mut db = Db::open(Engine::MariaDb);
    words(&mut db, &["a\\_", "ab_", "a\\_"]);
    let query = Word::query()
        .filter(|w| w.text.contains("\\_"))
        .select(|w| (w.text.concat("'"), w.text.string_agg("\\")))
        .filter(|(text, _)| text.ne(""));
    for modes in 0..8 {
        let chosen = ["ONLY_FULL_GROUP_BY", "ANSI_QUOTES", "NO_BACKSLASH_ESCAPES"]
            .into_iter()
            .enumerate()
            .filter(|(bit, _)| modes >> bit & 1 == 1);
        db.execute(&format!(
            "SET sql_mode = '{}'",
            chosen.map(|(_, mode)| mode).collect::<Vec<_>>().join(",")
        ));
        assert_eq!(
            db.rows(query.clone()),
            [("a\\_'".into(), Some("a\\_\\a\\_".into()))]
        );
    }
}

#[test]
fn mariadb_runs_nested_queries_again() {
    let mut db = Db::open(Engine::MariaDb);
    family(&mut db);
    db.execute("SET sql_mode = 'STRICT_ALL_TABLES,ONLY_FULL_GROUP_BY,ANSI_QUOTES'");
    let total = || {
        Parent::query()
            .filter(|p| p.id.lt(p.x))
            .left_join(Child::query(), |(p, c)| c.parent.eq(p.id))
            .select(|(p, c)| (p.x + c.v).max())
    };
    let by_size = Parent::query()
        .select(|p| (p.x, count()))
        .filter(|(x, size)| x.is_in(Child::query().filter(|c| c.parent.ge(size)).select(|c| c.v)));
    for _ in 0..2 {
        assert_eq!(db.rows(by_size.clone()), [(Some(20), 1)]);
        let mut streamed = Vec::new();
        db.stream(&by_size, |row| streamed.push(row)).unwrap();
        assert_eq!(streamed, [(Some(20), 1)]);
        assert_eq!(db.rows(total()), [Some(40)]);
        assert_eq!(
            db.run(
                &Child::update()
                    .set(|c| c.v.to(total().scalar() - 35))
                    .filter(|c| c.id.eq(1))
            )
            .unwrap(),
            1
        );
    }
}

/// Doris is not at hand, but MariaDB runs this much of its SQL, which shows that the wrapper picks the dialect.
#[test]
fn the_doris_wrapper_renders_for_doris() {
    let mut db = Db::open(Engine::MariaDb);
    family(&mut db);
    let Db::MariaDb(server) = &mut db else {
        panic!("another engine")
    };
    let mut doris = dsl::mysql::Doris::new(&mut server.conn);
    let page = prepare(|rows: Param<u64>| {
        Parent::query()
            .order_by(|p| p.id)
            .select(|p| children_of(p).count())
            .limit(rows)
    });
    assert_eq!(block_on(doris.fetch_all(&page.bind(3))).unwrap(), [2, 2, 0]);
    assert!(matches!(
        block_on(doris.fetch_all(&parent_ids().for_update())),
        Err(Error::Unsupported {
            dialect: Dialect::Doris,
            ..
        })
    ));
}

fn a_write_takes_one_locked_page(db: &mut Db) {
    // Statistics of one row make PostgreSQL scan the subquery again for each row.
    db.load(many(1));
    db.execute(if is_postgres(db) {
        "ANALYZE parent"
    } else {
        "ANALYZE TABLE parent"
    });
    db.run(&Parent::insert(many(6).skip(1))).unwrap();
    let next = || {
        parent_ids()
            .order_by(|id| id)
            .limit(1)
            .for_update()
            .skip_locked()
    };
    assert_eq!(
        db.run(&Parent::delete().filter(|p| p.id.is_in(next())))
            .unwrap(),
        1
    );
    assert_eq!(
        db.run(
            &Parent::update()
                .set(|p| p.x.to(0))
                .filter(|p| p.id.is_in(next()))
        )
        .unwrap(),
        1
    );
    assert_eq!(
        db.run(&Parent::delete().filter(|p| next().filter(|id| id.eq(p.id)).exists()))
            .unwrap(),
        1
    );
    assert_eq!(db.sorted(parent_ids()), [2, 3, 4, 5]);
}

fn a_rewrite_refuses_a_lock(db: &mut Db) {
    family(db);
    let inside = Parent::query().select(|p| {
        children_of(p)
            .select(|c| c.id)
            .limit(1)
            .for_update()
            .scalar()
    });
    assert!(
        db.error(inside.decorrelate())
            .contains("`for_update` cannot lock")
    );
    let outside = Parent::query().join_lateral(children_of).for_update();
    assert!(
        db.error(outside.clone().decorrelate())
            .contains("`for_update` cannot lock")
    );
    let rows = db.fetch_all(&outside);
    assert!(if is_postgres(db) {
        rows.unwrap().len() == 4
    } else {
        matches!(rows, Err(Error::Unsupported { .. }))
    });
}

fn a_write_takes_a_joined_page_once(db: &mut Db) {
    let child = |id| Child {
        id,
        parent: Some(1),
        v: None,
    };
    db.load([PARENTS[0]]);
    db.load([child(1)]);
    db.execute(if is_postgres(db) {
        "ANALYZE child"
    } else {
        "ANALYZE TABLE child"
    });
    db.run(&Child::insert((2..=6).map(child))).unwrap();
    let first =
        |children: SelectBuilder<Child>| children.order_by(|c| c.id).limit(1).select(|c| c.id);
    let joined = Parent::query()
        .cross_join(first(Child::query()))
        .select(|(_, id)| id);
    assert_eq!(
        db.run(&Child::delete().filter(|c| c.id.is_in(joined.for_update())))
            .unwrap(),
        1
    );

    let of_its_parent = |c: ChildColumns| {
        first(Child::query().filter(|other| other.parent.eq(c.parent))).for_update()
    };
    let updated = db.run(
        &Child::update()
            .set(|c| c.v.to(0))
            .filter(|c| c.id.eq(of_its_parent(c).scalar())),
    );
    assert!(if is_postgres(db) {
        matches!(updated, Err(Error::Unsupported { .. }))
    } else {
        updated.unwrap() == 1
    });
    let locked_parent =
        |c: ChildColumns| Parent::query().filter(|p| p.id.eq(c.parent)).for_update();
    assert_eq!(
        db.run(&Child::delete().filter(|c| locked_parent(c).exists()))
            .unwrap(),
        5
    );
}
