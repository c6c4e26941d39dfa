//! Connections that are killed, or given up, in the middle of a call.

use std::pin::pin;
use std::sync::Mutex;
use std::time::Duration;

use dsl::Error;
use dsl::prelude::*;

use super::{is_postgres, many};
use crate::fixtures::*;
use crate::support::{Db, block_on};

on_servers!(
    a_killed_stream_fails,
    a_killed_insert_stores_nothing,
    a_dropped_insert_leaves_no_transaction
);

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
                Db::MySql(server) => drop(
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
