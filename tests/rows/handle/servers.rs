//! What a pool may cost its server, and what it does when the server changes under it.

use dsl::{raw_query, raw_statement};

use super::*;
use crate::support::Engine;

on_servers!(
    dropped_writes_stay_within_the_pool,
    a_read_only_connection_is_dropped,
);
on_mariadb_and_mysql!(
    what_would_commit_is_refused_in_a_transaction,
    no_other_session_counts_skipped_rows,
    a_dropped_write_is_stopped_whatever_others_run
);

fn dropped_writes_stay_within_the_pool(db: &mut Db) {
    const SIZE: i64 = 10;
    let bank = bank(db, Database::options().max_connections(SIZE as usize));
    block_on(open(&bank, 1)).unwrap();
    let mut watcher = db.connect_again();
    let waiting = raw_query::<i64>(
        match db.dialect() {
            Dialect::Postgres => {
                "SELECT COUNT(DISTINCT pid) FROM pg_locks WHERE relation = 'account'::REGCLASS"
            }
            Dialect::MySql => {
                "SELECT COUNT(*) FROM performance_schema.threads WHERE processlist_db = DATABASE() AND processlist_id <> CONNECTION_ID()"
            }
            _ => {
                "SELECT COUNT(*) FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID()"
            }
        },
        (),
    );
    db.execute("BEGIN; UPDATE account SET cents = 0");
    let writer = bank.clone();
    let dropping = std::thread::spawn(move || {
        for _ in 0..200 {
            block_on(async {
                tokio::time::timeout(Duration::from_millis(40), add(&writer, 1, 1)).await
            })
            .unwrap_err();
        }
    });
    let mut most = 0;
    while !dropping.is_finished() {
        // One session holds the lock.
        most = most.max(watcher.fetch_one(&waiting).unwrap() - 1);
        std::thread::sleep(Duration::from_millis(5));
    }
    dropping.join().unwrap();
    assert!((1..=SIZE).contains(&most), "{most} sessions");
    // To borrow every connection is to wait until the last dropped write has been stopped.
    block_on(async {
        let mut all = Vec::new();
        for _ in 0..SIZE {
            all.push(bank.begin().await.unwrap());
        }
    });
    db.execute("COMMIT");
    block_on(add(&bank, 1, 0)).unwrap();
    assert_eq!(db.rows(Account::query().select(|a| a.cents)), [0]);
}

/// MySQL 9 cannot put such a statement into `information_schema.processlist`.
fn a_dropped_write_is_stopped_whatever_others_run(engine: Engine) {
    let mut db = Db::open(engine);
    let bank = bank(&mut db, alone());
    block_on(open(&bank, 1)).unwrap();
    let mut other = db.connect_again();
    let sleeping = std::thread::spawn(move || other.execute("DO SLEEP(2), '😀'"));
    db.execute("BEGIN; UPDATE account SET cents = 0");
    let wait = Duration::from_millis(500);
    block_on(async { tokio::time::timeout(wait, add(&bank, 1, 1)).await }).unwrap_err();
    // The only connection is lent again once the dropped write has been stopped.
    block_on(bank.fetch_one(&lit(1))).unwrap();
    db.execute("COMMIT");
    block_on(add(&bank, 1, 0)).unwrap();
    assert_eq!(db.rows(Account::query().select(|a| a.cents)), [0]);
    sleeping.join().unwrap();
}

fn a_read_only_connection_is_dropped(db: &mut Db) {
    // The library cannot see what a routine does to its session, which stands in for a failover here.
    db.execute(match db.dialect() {
        Dialect::Postgres => {
            "CREATE PROCEDURE fail_over() LANGUAGE SQL AS 'SET default_transaction_read_only = on'"
        }
        _ => "CREATE PROCEDURE fail_over() SET SESSION TRANSACTION READ ONLY",
    });
    let bank = bank(db, alone());
    block_on(async {
        bank.run(&raw_statement("CALL fail_over()", ()))
            .await
            .unwrap();
        open(&bank, 1).await.unwrap_err();
        assert_eq!(open(&bank, 1).await.unwrap(), 1);
    });
}

fn what_would_commit_is_refused_in_a_transaction(engine: Engine) {
    let mut db = Db::open(engine);
    let bank = bank(&mut db, alone());
    for sql in [
        "TRUNCATE account",
        "/* first */ create table other (n INT)",
        "LOCK TABLES account WRITE",
        "BEGIN",
    ] {
        let outcome = block_on(bank.transaction(async |tx| {
            open(tx, 1).await?;
            tx.run(&raw_statement(sql, ())).await
        }));
        assert_eq!(kind(outcome), ErrorKind::Unsupported, "{sql}");
        assert!(block_on(ids(&bank)).is_empty());
    }
    db.execute_as_set("BEGIN");
    assert_eq!(
        kind(db.run(&raw_statement("TRUNCATE account", ()))),
        ErrorKind::Unsupported
    );
    db.execute_as_set("ROLLBACK");
    db.run(&raw_statement("TRUNCATE account", ())).unwrap();
}

fn no_other_session_counts_skipped_rows(engine: Engine) {
    let mut db = Db::open(engine);
    db.load([Account { id: 1, cents: 0 }]);
    let Db::MySql(server) = &db else {
        panic!("another engine")
    };
    let options = dsl::mysql_async::OptsBuilder::from_opts(server.conn.opts().clone())
        .client_found_rows(true);
    let mut other = Db::MySql(crate::support::servers::MySql::connect(options.into()));
    let skipped = Account::insert([Account { id: 1, cents: 0 }])
        .on_conflict(|a| a.id)
        .do_nothing();
    let Db::MySql(other) = &mut other else {
        panic!("another engine")
    };
    assert!(message(block_on(other.conn.run(&skipped))).contains("client_found_rows"));
}

#[test]
fn a_changed_column_is_read_at_the_next_attempt() {
    let mut db = Db::open(Engine::Postgres);
    db.execute("CREATE TABLE account (id INT PRIMARY KEY, cents INT NOT NULL)");
    let bank = db.pool(alone());
    let read = || {
        block_on(bank.retrying(2, async |tx| tx.fetch_all(&Account::query()).await))
            .unwrap()
            .len()
    };
    let write = |id| {
        block_on(bank.fetch_one(&Account::insert([Account { id, cents: 0 }]).returning(|a| a)))
            .unwrap()
            .id
    };
    assert_eq!((write(1), read()), (1, 1));
    db.execute("ALTER TABLE account ALTER cents TYPE BIGINT");
    assert_eq!(read(), 1);
    assert_eq!(write(2), 2);
    db.execute("ALTER TABLE account ALTER id TYPE BIGINT");
    assert_eq!(write(3), 3);
}
