//! The handle for programs with no async code.

use dsl::blocking::{Database, Executor};
use dsl::prelude::*;
use dsl::{ErrorKind, Result};

use super::{Account, all_ids, kind, numbers};
use crate::support::{Db, block_on};

on_databases!(
    it_has_the_same_transactions,
    threads_share_it,
    what_is_dropped_frees_its_connection_and_its_locks,
    async_code_can_call_it,
);

fn bank(db: &mut Db, connections: usize) -> Database {
    db.make_shareable();
    let bank = Database::options()
        .max_connections(connections)
        .connect(&db.url().unwrap())
        .unwrap();
    bank.create_table::<Account>().unwrap();
    bank
}

fn open(conn: &impl Executor, ids: &[i64]) -> Result<()> {
    conn.transaction(|tx| {
        ids.iter().try_for_each(|id| {
            tx.run(&Account::insert([Account { id: *id, cents: 0 }]))
                .map(drop)
        })
    })
}

fn it_has_the_same_transactions(db: &mut Db) {
    let bank = bank(db, 1);
    assert_eq!(bank.dialect(), db.dialect());
    open(&bank, &[1, 2]).unwrap();
    assert_eq!(
        bank.batch((&all_ids(), &all_ids().count())).unwrap(),
        (vec![1, 2], 2)
    );
    assert_eq!(kind(open(&bank, &[3, 1])), ErrorKind::UniqueViolation);
    let mut tx = bank.begin().unwrap();
    assert_eq!(kind(open(&tx, &[4, 1])), ErrorKind::UniqueViolation);
    open(&tx, &[5]).unwrap();
    let nested = tx.begin().unwrap();
    open(&nested, &[6]).unwrap();
    nested.rollback().unwrap();
    tx.commit().unwrap();
    assert_eq!(
        bank.fetch_stream(&all_ids())
            .unwrap()
            .collect::<Result<Vec<_>>>()
            .unwrap(),
        [1, 2, 5]
    );
    assert_eq!(bank.fetch_page(&all_ids(), 2, None).unwrap().rows, [1, 2]);
    bank.check_table::<Account>().unwrap();
}

fn threads_share_it(db: &mut Db) {
    let bank = bank(db, 3);
    open(&bank, &[1]).unwrap();
    let increment = |bank: Database| {
        bank.retrying(5, |tx| {
            let account = tx.fetch_one(&Account::query().by_key(1).for_update())?;
            tx.run(
                &Account::update()
                    .set(|a| a.cents.to(account.cents + 1))
                    .by_key(1),
            )
        })
    };
    let threads: Vec<_> = (0..8)
        .map(|_| bank.clone())
        .map(|bank| std::thread::spawn(move || increment(bank)))
        .collect();
    threads
        .into_iter()
        .for_each(|thread| assert_eq!(thread.join().unwrap().unwrap(), 1));
    assert_eq!(bank.fetch_one(&Account::query()).unwrap().cents, 8);
}

fn what_is_dropped_frees_its_connection_and_its_locks(db: &mut Db) {
    let bank = bank(db, 1);
    let tx = bank.begin().unwrap();
    open(&tx, &[1]).unwrap();
    drop(tx);
    // It would wait for ever if the rollback needed another call on the handle.
    db.run(&Account::insert([Account { id: 1, cents: 7 }]))
        .unwrap();
    assert_eq!(
        bank.fetch_stream(&numbers(100_000))
            .unwrap()
            .next()
            .unwrap()
            .unwrap(),
        1
    );
    assert_eq!(bank.fetch_one(&Account::query()).unwrap().cents, 7);

    let last = bank.begin().unwrap();
    drop(bank);
    open(&last, &[2]).unwrap();
    last.commit().unwrap();
    assert_eq!(db.rows(all_ids()), [1, 2]);
}

fn async_code_can_call_it(db: &mut Db) {
    let bank = bank(db, 1);
    let count = async move {
        (0..300)
            .map(|n| bank.fetch_one(&lit(n)).unwrap())
            .sum::<i64>()
    };
    assert_eq!(
        block_on(async { tokio::spawn(count).await }).unwrap(),
        44_850
    );
}
