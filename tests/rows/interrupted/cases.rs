//! Single interruptions that once gave another call's rows, or lost a write.

use std::time::Duration;

use dsl::Error;
use dsl::cache::Cache;
use dsl::mysql_async::Conn;
use dsl::mysql_async::prelude::Queryable;
use futures_util::future::join;
use tokio::time::timeout;

use super::*;

const BRIEFLY: Duration = Duration::from_millis(200);

on_mariadb_and_mysql!(never_gives_the_reply_to_a_timed_out_call);

/// The driver runs a dropped transaction's ROLLBACK inside the next command, which hid the cut.
fn never_gives_the_reply_to_a_timed_out_call(engine: crate::support::Engine) {
    for is_prepared in [true, false] {
        let mut db = three_parents(engine);
        let mut blocker = Db::MySql(MySql::connect(mariadb(&mut db).conn.opts().clone()));
        let mut conn = block_on(Conn::new(mariadb(&mut db).conn.opts().clone())).unwrap();
        if is_prepared {
            assert_eq!(
                block_on(conn.fetch_one(&lookup(1).for_update())).unwrap(),
                1
            );
        }
        blocker.execute_as_set("BEGIN; UPDATE parent SET x = 0 WHERE id = 1");
        block_on(async {
            drop(conn.start_transaction(Default::default()).await.unwrap());
            assert!(
                timeout(BRIEFLY, conn.fetch_one(&lookup(1).for_update()))
                    .await
                    .is_err()
            );
        });
        blocker.execute_as_set("ROLLBACK");
        let next = block_on(conn.fetch_one(&lookup(2).for_update()));
        assert!(next.unwrap_err().to_string().contains("dropped half way"));
    }
}

on_mariadb_and_mysql!(cannot_commit_after_a_timed_out_call);

/// The driver's own commit would take the timed-out statement's reply for its own.
fn cannot_commit_after_a_timed_out_call(engine: crate::support::Engine) {
    let mut db = three_parents(engine);
    let mut conn = block_on(Conn::new(mariadb(&mut db).conn.opts().clone())).unwrap();
    db.execute_as_set("BEGIN; UPDATE parent SET x = 0 WHERE id = 1");
    let mut transaction = block_on(conn.start_transaction(Default::default())).unwrap();
    block_on(async {
        transaction.run(&parents(9..10)).await.unwrap();
        let delete = Parent::delete().filter(|p| p.id.eq(1));
        assert!(timeout(BRIEFLY, transaction.run(&delete)).await.is_err());
    });
    db.execute_as_set("ROLLBACK");
    assert!(block_on(transaction.commit()).is_err());
    assert_eq!(db.sorted(parent_ids()), [1, 2, 3]);
}

on_mariadb_and_mysql!(runs_a_write_after_a_stream_whose_unread_rows_fail);

fn runs_a_write_after_a_stream_whose_unread_rows_fail(engine: crate::support::Engine) {
    let mut db = three_parents(engine);
    let conn = &mut mariadb(&mut db).conn;
    // The second row overflows.
    let failing = parent_ids()
        .order_by(|id| id)
        .select(|id| id + (i64::MAX - 1));
    block_on(async {
        for (begin, id) in [("DO 0", 4), ("BEGIN", 5)] {
            conn.query_drop(begin).await.unwrap();
            let mut rows = conn.fetch_stream(&failing).await.unwrap();
            assert_eq!(rows.next().await.unwrap().unwrap(), i64::MAX);
            drop(rows);
            assert_eq!(conn.run(&parents(id..id + 1)).await.unwrap(), 1);
        }
        conn.query_drop("COMMIT").await.unwrap();
    });
    assert_eq!(db.sorted(parent_ids()), [1, 2, 3, 4, 5]);
}

#[test]
fn postgres_keeps_a_write_that_is_sent_beside_a_failing_bulk_insert() {
    let mut db = three_parents(Engine::Postgres);
    let pool = postgres(&mut db).pool();
    let duplicate = parents(3..604);
    block_on(async {
        let mut client = pool.get().await.unwrap();
        let transaction = client.transaction().await.unwrap();
        let (failed, kept) = join(
            transaction.run(&duplicate),
            transaction.run(&parents(1000..1001)),
        )
        .await;
        assert!(matches!(
            (failed, kept),
            (Err(Error::UniqueViolation { .. }), Ok(1))
        ));
        let cached = transaction.cached();
        let (failed, kept) = join(cached.run(&duplicate), cached.run(&parents(2000..2601))).await;
        assert!(matches!(
            (failed, kept),
            (Err(Error::UniqueViolation { .. }), Ok(601))
        ));
        transaction.commit().await.unwrap();
    });
    assert_eq!(
        db.sorted(parent_ids()),
        [1, 2, 3, 1000]
            .into_iter()
            .chain(2000..2601)
            .collect::<Vec<_>>()
    );
}

#[test]
fn postgres_keeps_the_writes_of_other_threads_too() {
    let mut db = three_parents(Engine::Postgres);
    let transaction = block_on(postgres(&mut db).client.transaction()).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            (0..100).for_each(|_| assert!(block_on(transaction.run(&parents(3..604))).is_err()))
        });
        (1000..2000)
            .for_each(|id| assert_eq!(block_on(transaction.run(&parents(id..id + 1))).unwrap(), 1));
    });
    block_on(transaction.commit()).unwrap();
    assert_eq!(db.fetch_one(&Parent::query().count()).unwrap(), 1003);
}

#[test]
fn postgres_keeps_a_transaction_whose_stream_fails_unread() {
    let mut db = three_parents(Engine::Postgres);
    let failing = parent_ids()
        .filter(|id| id.le(2))
        .select(|id| 10 / (id - 2));
    block_on(async {
        let transaction = postgres(&mut db).client.transaction().await.unwrap();
        transaction.run(&parents(4..5)).await.unwrap();
        let mut rows = transaction.fetch_stream(&failing).await.unwrap();
        assert_eq!(rows.next().await.unwrap().unwrap(), -10);
        drop(rows);
        transaction.commit().await.unwrap();
    });
    assert_eq!(db.sorted(parent_ids()), [1, 2, 3, 4]);
}

#[test]
fn postgres_reports_a_failed_commit_before_a_write_streams_its_rows() {
    let mut db = three_parents(Engine::Postgres);
    db.execute("ALTER TABLE parent ADD UNIQUE (x) DEFERRABLE INITIALLY DEFERRED");
    let repeated = Parent::insert([Parent { id: 9, x: Some(1) }]).returning(|p| p.id);
    let started = block_on(postgres(&mut db).client.fetch_stream(&repeated));
    assert!(matches!(started, Err(Error::UniqueViolation { .. })));
}

#[test]
fn a_cached_transaction_refuses_a_commit_that_would_roll_back() {
    let (mut db, cache) = (three_parents(Engine::Postgres), Cache::new(1 << 20));
    block_on(async {
        let transaction = cache.transaction(postgres(&mut db).client.transaction().await.unwrap());
        transaction.run(&parents(4..5)).await.unwrap();
        assert!(transaction.run(&parents(4..5)).await.is_err());
        assert!(
            transaction
                .commit()
                .await
                .unwrap_err()
                .to_string()
                .contains("aborted")
        );
    });
    assert_eq!(db.sorted(parent_ids()), [1, 2, 3]);
}

/// The commit waits half a second after the last row, and the cache must wait with it.
#[test]
fn a_write_with_returning_has_committed_when_it_leaves_the_cache() {
    let (mut db, cache) = (three_parents(Engine::Postgres), Cache::new(1 << 20));
    db.run(&parents(4..100_000)).unwrap();
    db.execute(
        "CREATE FUNCTION pause() RETURNS TRIGGER LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.5); RETURN NULL; END';
         CREATE CONSTRAINT TRIGGER pause AFTER UPDATE ON parent INITIALLY DEFERRED FOR EACH ROW WHEN (NEW.id = 1) EXECUTE FUNCTION pause()",
    );
    let mut other = db.connect_again();
    let (writer, reader) = (&postgres(&mut db).client, &postgres(&mut other).client);
    let first = Parent::query().filter(|p| p.id.eq(1)).select(|p| p.x);
    let update = Parent::update()
        .set(|p| p.x.to(0))
        .all_rows()
        .returning(|p| p.id);
    block_on(async {
        assert!(matches!(
            cache.on(writer).fetch_one(&update).await,
            Err(Error::TooManyRows)
        ));
        assert_eq!(cache.on(reader).fetch_one(&first).await.unwrap(), Some(1));
        cache.on(writer).fetch_all(&update).await.unwrap();
        assert_eq!(cache.on(reader).fetch_one(&first).await.unwrap(), Some(0));
    });
}

#[test]
fn scopes_keep_tenants_apart() {
    let cache = Cache::new(1 << 20);
    let (mut north, mut south) = (
        three_parents(Engine::Postgres),
        three_parents(Engine::Postgres),
    );
    south.run(&parents(4..6)).unwrap();
    let (north, south) = (&postgres(&mut north).client, &postgres(&mut south).client);
    let count = Parent::query().count();
    let counts = || {
        [(1, north), (2, south)]
            .map(|(tenant, conn)| block_on(cache.scope(tenant).on(conn).fetch_one(&count)).unwrap())
    };
    assert_eq!(counts(), [3, 5]);
    // The entries are stored, so a write that the cache does not see goes unnoticed.
    block_on(south.run(&parents(6..7))).unwrap();
    assert_eq!(counts(), [3, 5]);
    block_on(cache.scope(1).on(north).run(&parents(4..5))).unwrap();
    assert_eq!(counts(), [4, 6]);
}

#[test]
fn postgres_keeps_a_transaction_whose_batch_timed_out() {
    let mut db = three_parents(Engine::Postgres);
    let slow = Parent::update()
        .set(|p| p.x.to(raw::<i64>("(SELECT 0 FROM pg_sleep(0.6))", ())))
        .all_rows();
    block_on(async {
        let transaction = postgres(&mut db).client.transaction().await.unwrap();
        transaction.run(&parents(4..5)).await.unwrap();
        assert!(
            timeout(BRIEFLY, transaction.batch((&parents(5..6), &slow)))
                .await
                .is_err()
        );
        transaction.commit().await.unwrap();
    });
    assert_eq!(db.sorted(parent_ids()), [1, 2, 3, 4]);
}
