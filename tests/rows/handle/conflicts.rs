//! Transactions that get in each other's way: the kinds of their errors, and `retrying`.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use dsl::database::Isolation;
use futures_util::future::try_join_all;

use super::*;

on_databases!(
    transfers,
    a_check_has_its_kind,
    a_held_lock_is_busy_and_is_tried_again
);
#[cfg(feature = "servers")]
on_servers!(
    a_deadlock_is_tried_again_even_if_it_is_ignored,
    isolation_is_as_chosen
);

#[derive(Table)]
struct Transfer {
    #[dsl(primary_key)]
    id: i64,
    payer: i64,
    payee: i64,
    cents: i64,
}

/// Each reads a balance and writes it back, so it is right only if rivals are kept apart or tried again.
async fn transfer(bank: &Database, transfer: &Transfer) -> Result<u64> {
    bank.retrying(1000, async |tx| {
        let mut changes = [
            (transfer.payer, -transfer.cents),
            (transfer.payee, transfer.cents),
        ];
        // PostgreSQL takes a second to find each deadlock.
        changes.sort();
        for (id, change) in changes {
            let cents = tx.fetch_one(&Account::query().by_key(id)).await?.cents;
            tx.run(
                &Account::update()
                    .set(|a| a.cents.to(cents + change))
                    .by_key(id),
            )
            .await?;
        }
        tx.run(&Transfer::insert([transfer])).await
    })
    .await
}

async fn transfers_on(bank: Database, count: i64) {
    const TASKS: i64 = 32;
    let nth = |id: i64| Transfer {
        id,
        payer: id * 7 / 3 % 10,
        payee: (id * 7 / 3 + 1 + id % 9) % 10,
        cents: id % 97,
    };
    bank.create_table::<Transfer>().await.unwrap();
    try_join_all((0..10).map(|id| open(&bank, id)))
        .await
        .unwrap();
    let tasks = (0..TASKS).map(|task| {
        let bank = bank.clone();
        tokio::spawn(async move {
            for id in (task..count).step_by(TASKS as usize) {
                transfer(&bank, &nth(id)).await.unwrap();
                if id % 25 == 0 {
                    let total = bank
                        .fetch_one(&Account::query().select(|a| a.cents.sum()))
                        .await;
                    assert_eq!(total.unwrap(), Some(0));
                }
            }
        })
    });
    try_join_all(tasks).await.unwrap();

    let mut expected = [0; 10];
    for transfer in (0..count).map(nth) {
        expected[transfer.payer as usize] -= transfer.cents;
        expected[transfer.payee as usize] += transfer.cents;
    }
    assert_eq!(
        bank.fetch_all(&Account::query().order_by(|a| a.id).select(|a| a.cents))
            .await
            .unwrap(),
        expected
    );
    assert_eq!(
        bank.fetch_one(&Transfer::query().count()).await.unwrap(),
        count
    );
}

fn transfers(db: &mut Db) {
    block_on(transfers_on(
        bank(db, Database::options().isolation(Isolation::Serializable)),
        10_000,
    ));
}

#[test]
fn transfers_in_memory() {
    block_on(async {
        let bank = Database::connect("sqlite::memory:").await.unwrap();
        bank.create_table::<Account>().await.unwrap();
        transfers_on(bank, 2000).await;
    });
}

fn a_check_has_its_kind(db: &mut Db) {
    db.make_shareable();
    db.execute(
        "CREATE TABLE account (id BIGINT PRIMARY KEY, cents BIGINT NOT NULL CHECK (cents >= 0))",
    );
    let bank = bank(db, alone());
    let attempts = AtomicU32::new(0);
    let error = block_on(bank.retrying(5, async |tx| {
        attempts.fetch_add(1, Relaxed);
        open(tx, 1).await?;
        add(tx, 1, -123_456).await
    }))
    .unwrap_err();
    assert!(matches!(error, dsl::Error::Database { .. }) && !error.to_string().contains("123456"));
    assert_eq!(
        (error.kind(), error.is_retryable(), attempts.into_inner()),
        (ErrorKind::CheckViolation, false, 1)
    );
}

fn a_held_lock_is_busy_and_is_tried_again(db: &mut Db) {
    let holder = bank(db, alone());
    let impatient = match db.dialect() {
        Dialect::Postgres => alone().on_connect("SET lock_timeout = 20"),
        Dialect::MariaDb | Dialect::MySql => alone().on_connect("SET innodb_lock_wait_timeout = 0"),
        _ => alone().busy_timeout(Duration::from_millis(20)),
    };
    let (rival, fails_at_begin) = (bank(db, impatient), db.dialect() == Dialect::Sqlite);
    block_on(async {
        open(&holder, 1).await.unwrap();
        let held = holder.begin().await.unwrap();
        add(&held, 1, 1).await.unwrap();
        assert_eq!(kind(add(&rival, 1, 10).await), ErrorKind::Busy);

        // The caller's own error type hides the cause, and the transaction is tried again all the same.
        let attempts = AtomicU32::new(0);
        let attempt = async |tx: &mut dsl::database::Transaction<'_>| {
            attempts.fetch_add(1, Relaxed);
            add(tx, 1, 10)
                .await
                .map_err(|error| dsl::BoxError::from(error.to_string()))
        };
        rival.retrying(3, attempt).await.unwrap_err();
        assert_eq!(attempts.load(Relaxed), if fails_at_begin { 0 } else { 3 });

        let release = async {
            tokio::time::sleep(Duration::from_millis(100)).await;
            held.commit().await.unwrap();
        };
        tokio::join!(rival.retrying(1000, attempt), release)
            .0
            .unwrap();
        assert_eq!(rival.fetch_one(&Account::query()).await.unwrap().cents, 11);
    });
}

/// MariaDB ends the loser's transaction, and would commit its later statements one by one.
#[cfg(feature = "servers")]
fn a_deadlock_is_tried_again_even_if_it_is_ignored(db: &mut Db) {
    let bank = bank(db, Database::options());
    let (both_hold_one, deadlocks) = (tokio::sync::Barrier::new(2), AtomicU32::new(0));
    let cross = async |first, second| {
        let is_first_attempt = std::sync::atomic::AtomicBool::new(true);
        bank.retrying(5, async |tx| {
            add(tx, first, 1).await?;
            if is_first_attempt.swap(false, Relaxed) {
                both_hold_one.wait().await;
            }
            if let Err(error) = add(tx, second, 1).await {
                assert_eq!(error.kind(), ErrorKind::Deadlock);
                deadlocks.fetch_add(1, Relaxed);
                assert_eq!(kind(open(tx, 9).await), ErrorKind::Deadlock);
            }
            Result::<()>::Ok(())
        })
        .await
    };
    block_on(async {
        tokio::try_join!(open(&bank, 1), open(&bank, 2)).unwrap();
        tokio::try_join!(cross(1, 2), cross(2, 1)).unwrap();
    });
    assert!(deadlocks.into_inner() > 0);
    assert_eq!(
        db.rows(Account::query().order_by(|a| a.id)),
        [1, 2].map(|id| Account { id, cents: 2 })
    );
}

#[cfg(feature = "servers")]
fn isolation_is_as_chosen(db: &mut Db) {
    let other = bank(db, alone());
    for (id, level) in [
        (1, Isolation::ReadCommitted),
        (2, Isolation::RepeatableRead),
    ] {
        let options = alone().isolation(level);
        let reader = bank(
            db,
            if db.dialect() == Dialect::MariaDb {
                options.on_connect("SET innodb_snapshot_isolation = ON")
            } else {
                options
            },
        );
        block_on(async {
            open(&other, id).await.unwrap();
            let tx = reader.begin().await.unwrap();
            let cents = async || {
                tx.fetch_one(&Account::query().by_key(id))
                    .await
                    .unwrap()
                    .cents
            };
            assert_eq!(cents().await, 0);
            add(&other, id, 5).await.unwrap();
            let seen = (
                cents().await,
                add(&tx, id, 1).await.map_err(|error| error.kind()),
            );
            assert_eq!(
                seen,
                if id == 1 {
                    (5, Ok(1))
                } else if db.dialect() == Dialect::MySql {
                    // At this level its writes see the latest row, and do not fail.
                    (0, Ok(1))
                } else {
                    (0, Err(ErrorKind::SerializationFailure))
                }
            );
        });
    }
}
