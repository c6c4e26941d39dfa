//! Transactions and streams that are dropped at each of their awaits.

use std::pin::pin;
use std::task::Poll;

use super::*;

on_databases!(
    a_whole_transaction,
    a_nested_transaction,
    a_write_that_is_then_committed,
    single_calls,
    a_batch,
    a_batch_in_a_transaction
);

/// Drops a future when it waits for the `at`th time. With `is_late`, the answer has come by then.
async fn cut_at<T>(at: usize, is_late: bool, call: impl Future<Output = T>) -> Option<T> {
    let (mut call, mut waits) = (pin!(call), 0);
    let outcome = std::future::poll_fn(|context| match call.as_mut().poll(context) {
        Poll::Ready(outcome) => Poll::Ready(Some(outcome)),
        Poll::Pending => {
            waits += 1;
            if waits == at {
                Poll::Ready(None)
            } else {
                Poll::Pending
            }
        }
    })
    .await;
    if is_late && outcome.is_none() {
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    outcome
}

/// Runs `round` for each cut in turn, until it has often run to its end. It gives the ids that were then stored.
///
/// A fast reply can spare a wait, so one round that is not cut does not show that no later wait exists.
fn each_cut(
    db: &mut Db,
    round: impl AsyncFn(&Database, usize, bool) -> bool,
    check: impl Fn(bool, &[i64]),
) {
    let bank = bank(db, alone());
    let (mut finished, mut cut) = (0, 0);
    for (at, is_late) in (1..).flat_map(|at| [(at, false), (at, true)]) {
        let has_finished = block_on(round(&bank, at, is_late));
        // Only a clean connection commits this at once, where the test's own connection sees it.
        block_on(open(&bank, 0)).unwrap();
        let stored = block_on(ids(&bank));
        assert_eq!(
            (stored[0], &stored),
            (0, &db.rows(all_ids())),
            "cut at {at}"
        );
        check(has_finished, &stored[1..]);
        db.execute("DELETE FROM account");
        (finished, cut) = if has_finished {
            (finished + 1, cut)
        } else {
            (0, cut + 1)
        };
        if finished == 8 {
            break;
        }
    }
    assert!(cut > 0, "no round was cut");
}

async fn with_nested_ones(tx: &mut dsl::database::Transaction<'_>) -> Result<()> {
    open(tx, 1).await?;
    tx.transaction(async |tx| {
        open(tx, 2).await?;
        tx.transaction(async |tx| open(tx, 3).await).await
    })
    .await?;
    tx.transaction(async |tx| {
        open(tx, 9).await?;
        open(tx, 1).await
    })
    .await
    .unwrap_err();
    let mut rows = tx.fetch_stream(&all_ids()).await?;
    rows.next().await.unwrap()?;
    drop(rows);
    tx.run(&Account::insert([4, 5].map(|id| Account { id, cents: 0 })))
        .await
        .map(drop)
}

fn a_whole_transaction(db: &mut Db) {
    each_cut(
        db,
        async |bank, at, is_late| {
            cut_at(at, is_late, bank.transaction(with_nested_ones))
                .await
                .map(Result::unwrap)
                .is_some()
        },
        |has_finished, stored| {
            assert!(
                stored == [1, 2, 3, 4, 5] || (stored.is_empty() && !has_finished),
                "{stored:?}"
            )
        },
    );
}

/// MariaDB's driver cannot go on after a dropped call, so there the outer transaction may be lost, and then says so.
fn a_nested_transaction(db: &mut Db) {
    let may_be_lost = db.speaks_mysql();
    let committed = std::cell::Cell::new(false);
    each_cut(
        db,
        async |bank, at, is_late| {
            let tx = bank.begin().await.unwrap();
            open(&tx, 10).await.unwrap();
            let has_finished = cut_at(at, is_late, tx.transaction(with_nested_ones))
                .await
                .map(Result::unwrap)
                .is_some();
            let outcome = open(&tx, 11).await.and(tx.commit().await);
            committed.set(outcome.is_ok());
            assert!(
                outcome.is_ok() || (may_be_lost && !has_finished),
                "cut at {at}: {outcome:?}"
            );
            has_finished
        },
        |has_finished, stored| match stored {
            [] => assert!(!committed.get()),
            [10, 11] => assert!(committed.get() && !has_finished),
            _ => assert!(
                committed.get() && stored == [1, 2, 3, 4, 5, 10, 11],
                "{stored:?}"
            ),
        },
    );
}

fn a_write_that_is_then_committed(db: &mut Db) {
    each_cut(
        db,
        async |bank, at, is_late| {
            let tx = bank.begin().await.unwrap();
            open(&tx, 1).await.unwrap();
            // SQLite's thread could answer a quick write before the call first waits, and leave nothing to cut.
            let slow = Account::insert_from(numbers(50_000).filter(|n| n.eq(2)).select(|n| (n, n)));
            let has_finished = cut_at(at, is_late, tx.run(&slow))
                .await
                .map(Result::unwrap)
                .is_some();
            assert_eq!(tx.commit().await.is_ok(), has_finished);
            has_finished
        },
        |has_finished, stored| assert_eq!(stored, if has_finished { &[1, 2][..] } else { &[] }),
    );
}

fn single_calls(db: &mut Db) {
    // Several statements on SQLite and MariaDB.
    const ROWS: i64 = 3100;
    each_cut(
        db,
        async |bank, at, is_late| {
            let calls = async {
                let mut rows = bank.fetch_stream(&numbers(3000)).await.unwrap();
                rows.next().await.unwrap().unwrap();
                drop(rows);
                bank.run(&Account::insert(
                    (1..=ROWS).map(|id| Account { id, cents: 0 }),
                ))
                .await
                .unwrap();
            };
            cut_at(at, is_late, calls).await.is_some()
        },
        |has_finished, stored| {
            assert!(
                stored.len() as i64 == ROWS || (stored.is_empty() && !has_finished),
                "{} rows",
                stored.len()
            )
        },
    );
}

/// SQLite's thread could answer quick writes before the call first waits, so the second is slow.
fn three_writes() -> [dsl::Insert<Account>; 3] {
    let slow = Account::insert_from(numbers(50_000).filter(|n| n.eq(2)).select(|n| (n, n)));
    let plain = |id| Account::insert([Account { id, cents: 0 }]);
    [plain(1), slow, plain(3)]
}

fn a_batch(db: &mut Db) {
    each_cut(
        db,
        async |bank, at, is_late| {
            let outcome = cut_at(at, is_late, bank.batch(&three_writes())).await;
            // A batch that was sent whole holds its locks until it has ended, and this waits for them.
            let upsert = Account::insert([Account { id: 1, cents: 0 }])
                .on_conflict(|a| a.id)
                .do_update_all();
            let tx = bank.begin().await.unwrap();
            tx.run(&upsert).await.unwrap();
            tx.rollback().await.unwrap();
            outcome.map(Result::unwrap).is_some()
        },
        |has_finished, stored| {
            assert!(
                stored == [1, 2, 3] || (stored.is_empty() && !has_finished),
                "{stored:?}"
            )
        },
    );
}

fn a_batch_in_a_transaction(db: &mut Db) {
    each_cut(
        db,
        async |bank, at, is_late| {
            let tx = bank.begin().await.unwrap();
            let has_finished = cut_at(at, is_late, tx.batch(&three_writes()))
                .await
                .map(Result::unwrap)
                .is_some();
            assert_eq!(tx.commit().await.is_ok(), has_finished);
            has_finished
        },
        |has_finished, stored| assert_eq!(stored, if has_finished { &[1, 2, 3][..] } else { &[] }),
    );
}
