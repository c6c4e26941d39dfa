//! Functions that take any executor, and are atomic on each.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use dsl::cache::Cache;

use super::*;

on_databases!(
    a_helper_is_atomic_on_a_handle_and_in_a_transaction,
    helpers_that_share_a_transaction_take_turns,
    a_call_on_the_outer_transaction_is_an_error,
    only_the_outermost_transaction_is_tried_again,
    a_cache_sees_the_writes_of_a_transaction_begun_through_it,
    rows_can_be_locked_on_every_engine,
);

async fn open_both(conn: &impl Executor, [first, second]: [i64; 2]) -> Result<()> {
    conn.transaction(async |tx| {
        open(tx, first).await?;
        tokio::task::yield_now().await;
        open(tx, second).await?;
        Ok(())
    })
    .await
}

/// It compiles only if the futures are `Send` in generic code.
fn spawned(
    conn: impl Executor + Send + 'static,
    ids: [i64; 2],
) -> tokio::task::JoinHandle<Result<()>> {
    tokio::spawn(async move {
        conn.retrying(2, async move |tx| open_both(tx, ids).await)
            .await
    })
}

fn a_helper_is_atomic_on_a_handle_and_in_a_transaction(db: &mut Db) {
    let bank = bank(db, alone());
    assert_eq!(bank.dialect(), db.dialect());
    block_on(async {
        spawned(Arc::new(bank.clone()), [1, 2])
            .await
            .unwrap()
            .unwrap();
        assert_eq!(
            kind(open_both(&&bank, [3, 1]).await),
            ErrorKind::UniqueViolation
        );
        let tx = bank.begin().await.unwrap();
        assert_eq!(tx.dialect(), db.dialect());
        assert_eq!(
            kind(open_both(&tx, [4, 1]).await),
            ErrorKind::UniqueViolation
        );
        open_both(&tx, [5, 6]).await.unwrap();
        assert_eq!(ids(&tx).await, [1, 2, 5, 6]);
        tx.rollback().await.unwrap();
        assert_eq!(ids(&bank).await, [1, 2]);
    });
}

fn helpers_that_share_a_transaction_take_turns(db: &mut Db) {
    let bank = bank(db, alone());
    block_on(async {
        let tx = bank.begin().await.unwrap();
        let outcomes = tokio::join!(
            open_both(&tx, [1, 1]),
            open(&tx, 2),
            open_both(&tx, [3, 4]),
            open_both(&tx, [5, 5]),
            open(&tx, 6)
        );
        assert!(
            matches!(outcomes, (Err(_), Ok(1), Ok(()), Err(_), Ok(1))),
            "{outcomes:?}"
        );
        tx.commit().await.unwrap();
        assert_eq!(ids(&bank).await, [2, 3, 4, 6]);
    });
}

fn a_call_on_the_outer_transaction_is_an_error(db: &mut Db) {
    let bank = bank(db, alone());
    let hasty = Database::options()
        .acquire_timeout(Duration::from_secs(1))
        .with_pool(bank);
    block_on(async {
        let outer = hasty.begin().await.unwrap();
        let mistaken = outer.transaction(async |_| open(&outer, 1).await).await;
        assert!(message(mistaken).contains("call the nested transaction"));
        open(&outer, 2).await.unwrap();
        assert_eq!(ids(&outer).await, [2]);
    });
}

fn only_the_outermost_transaction_is_tried_again(db: &mut Db) {
    let bank = bank(
        db,
        Database::options().busy_timeout(Duration::from_millis(20)),
    );
    block_on(async {
        open(&bank, 1).await.unwrap();
        let rival = bank.begin().await.unwrap();
        add(&rival, 1, 1).await.unwrap();
        let (outer, inner) = (AtomicU32::new(0), AtomicU32::new(0));
        let outcome = bank.retrying(3, async |tx| {
            outer.fetch_add(1, Ordering::Relaxed);
            tx.retrying(5, async |tx| {
                inner.fetch_add(1, Ordering::Relaxed);
                tx.fetch_all(&Account::query().for_update().nowait()).await
            })
            .await
        });
        assert_eq!(kind(outcome.await), ErrorKind::Busy);
        // On SQLite it is the begin that finds the lock taken.
        let attempts = if bank.dialect() == Dialect::Sqlite {
            0
        } else {
            3
        };
        assert_eq!([outer.into_inner(), inner.into_inner()], [attempts; 2]);
    });
}

fn a_cache_sees_the_writes_of_a_transaction_begun_through_it(db: &mut Db) {
    let (bank, cache) = (bank(db, alone()), Cache::new(1 << 20));
    block_on(async {
        let cached = cache.on(&bank);
        assert!(ids(&cached).await.is_empty());
        open_both(&&cached, [1, 2]).await.unwrap();
        assert_eq!(ids(&cached).await, [1, 2]);
        let tx = cache.transaction(bank.begin().await.unwrap());
        open_both(&tx, [3, 4]).await.unwrap();
        tx.commit().await.unwrap();
        assert_eq!(ids(&cached).await, [1, 2, 3, 4]);
    });
}

fn rows_can_be_locked_on_every_engine(db: &mut Db) {
    let bank = bank(db, Database::options());
    let locked = || Account::query().by_key(1).select(|a| a.cents).for_update();
    let increment = async || {
        bank.transaction(async |tx| {
            let cents = tx.fetch_one(&locked()).await?;
            tx.run(&Account::update().set(|a| a.cents.to(cents + 1)).by_key(1))
                .await
        })
        .await
    };
    block_on(async {
        open(&bank, 1).await.unwrap();
        futures_util::future::try_join_all((0..8).map(|_| increment()))
            .await
            .unwrap();
        assert_eq!(bank.fetch_one(&Account::query()).await.unwrap().cents, 8);
    });
    if let Db::Sqlite(conn) = db {
        for (begin, may_lock) in [
            ("BEGIN", false),
            ("BEGIN IMMEDIATE", true),
            ("BEGIN", false),
        ] {
            conn.execute_batch(begin).unwrap();
            assert_eq!(conn.fetch_one(&locked()).is_ok(), may_lock);
            conn.execute_batch("ROLLBACK").unwrap();
        }
        assert!(message(block_on(bank.fetch_one(&locked()))).contains("holds the write lock"));
    }
}

on_databases!(
    a_batch_in_a_transaction_is_whole_or_absent,
    writes_of_several_statements_can_come_first
);

/// On MariaDB and MySQL, the update makes a savepoint of its own inside the batch's.
fn a_batch_in_a_transaction_is_whole_or_absent(db: &mut Db) {
    let bank = bank(db, alone());
    let insert = |id| Account::insert([Account { id, cents: 0 }]);
    let update = Account::update()
        .set(|a| a.cents.to(a.cents + 5))
        .by_key(1)
        .returning(|a| a.cents);
    block_on(async {
        let tx = bank.begin().await.unwrap();
        assert_eq!(tx.batch((&insert(1), &update)).await.unwrap(), (1, vec![5]));
        assert_eq!(
            kind(tx.batch((&insert(2), &update, &insert(1))).await),
            ErrorKind::UniqueViolation
        );
        tx.commit().await.unwrap();
    });
    assert_eq!(db.rows(Account::query()), [Account { id: 1, cents: 5 }]);
}

fn writes_of_several_statements_can_come_first(db: &mut Db) {
    #[derive(Table)]
    struct Pair {
        #[dsl(primary_key)]
        id: i64,
        a: i64,
        b: i64,
    }
    #[derive(dsl::Form)]
    #[dsl(of = Pair)]
    struct Change {
        id: i64,
        a: Option<i64>,
        b: Option<i64>,
    }
    let bank = bank(db, alone());
    db.load([1, 2].map(|id| Pair { id, a: 0, b: 0 }));
    let changes = Pair::update_many([
        Change {
            id: 1,
            a: Some(1),
            b: None,
        },
        Change {
            id: 2,
            a: None,
            b: Some(2),
        },
    ]);
    assert_eq!(
        block_on(bank.transaction(async |tx| tx.run(&changes).await)).unwrap(),
        2
    );
    assert_eq!(
        db.sorted(Pair::query().select(|p| (p.a, p.b))),
        [(0, 2), (1, 0)]
    );
}
