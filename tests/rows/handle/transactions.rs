//! Transactions are whole or absent.

use dsl::raw_statement;

use super::*;

on_databases!(
    only_a_commit_keeps_the_work,
    nested_ones_are_undone_alone,
    a_commit_after_an_error_tells_the_truth,
    a_failed_commit_leaves_nothing,
    statements_that_begin_or_end_one_are_noticed,
    calls_take_turns_but_not_with_a_stream,
    creating_a_table_never_commits,
);

#[derive(Debug, PartialEq)]
enum Refusal {
    Mine,
    Database(ErrorKind),
}

impl From<dsl::Error> for Refusal {
    fn from(error: dsl::Error) -> Self {
        Self::Database(error.kind())
    }
}

fn only_a_commit_keeps_the_work(db: &mut Db) {
    let bank = bank(db, alone());
    // Spawning shows that the futures are `Send`.
    block_on(async {
        tokio::spawn(async move {
            bank.transaction(async |tx| {
                open(tx, 1).await?;
                open(&tx, 2).await
            })
            .await
            .unwrap();
            let mine = bank.transaction(async |tx| {
                open(tx, 3).await?;
                Err::<(), _>(Refusal::Mine)
            });
            assert_eq!(mine.await, Err(Refusal::Mine));
            let repeated = bank.transaction(async |tx| {
                open(tx, 4).await?;
                Ok::<_, Refusal>(open(tx, 1).await?)
            });
            assert_eq!(
                repeated.await,
                Err(Refusal::Database(ErrorKind::UniqueViolation))
            );
            for id in [5, 6, 7] {
                let tx = bank.begin().await.unwrap();
                open(&tx, id).await.unwrap();
                assert_eq!(ids(&tx).await, [1, 2, id]);
                match id {
                    5 => drop(tx),
                    6 => tx.rollback().await.unwrap(),
                    _ => tx.commit().await.unwrap(),
                }
            }
            assert_eq!(ids(&bank).await, [1, 2, 7]);
        })
        .await
        .unwrap();
    });
    assert_eq!(db.rows(all_ids()), [1, 2, 7]);
}

fn nested_ones_are_undone_alone(db: &mut Db) {
    let bank = bank(db, alone());
    block_on(bank.transaction(async |tx| {
        open(tx, 1).await?;
        let outer = tx.transaction(async |tx| {
            open(tx, 2).await?;
            tx.transaction(async |tx| open(tx, 3).await).await?;
            open(tx, 1).await
        });
        assert_eq!(kind(outer.await), ErrorKind::UniqueViolation);
        tx.transaction(async |tx| {
            open(tx, 4).await?;
            let mut dropped = tx.begin().await?;
            open(&dropped, 5).await?;
            open(&dropped.begin().await?, 6).await?;
            drop(dropped);
            open(tx, 7).await
        })
        .await?;
        // Dropped just before the commit.
        open(&tx.begin().await?, 8).await
    }))
    .unwrap();
    assert_eq!(db.rows(all_ids()), [1, 4, 7]);
}

fn a_commit_after_an_error_tells_the_truth(db: &mut Db) {
    let bank = bank(db, alone());
    let committed = block_on(bank.transaction(async |tx| {
        open(tx, 1).await?;
        open(tx, 1).await.unwrap_err();
        Ok(())
    }));
    if db.dialect() == Dialect::Postgres {
        assert!(message(committed).contains("an earlier error has aborted"));
        assert_eq!(block_on(ids(&bank)), [0; 0]);
    } else {
        committed.unwrap();
        assert_eq!(block_on(ids(&bank)), [1]);
    }
}

fn a_failed_commit_leaves_nothing(db: &mut Db) {
    let bank = bank(db, alone());
    let (sql, expected) = match db.dialect() {
        // It has no deferred constraints, so here the transaction is gone before its commit.
        Dialect::MariaDb | Dialect::MySql => ("ROLLBACK", ErrorKind::Other),
        _ => {
            db.execute("CREATE TABLE card (account_id BIGINT REFERENCES account DEFERRABLE INITIALLY DEFERRED)");
            (
                "INSERT INTO card VALUES (9)",
                ErrorKind::ForeignKeyViolation,
            )
        }
    };
    block_on(async {
        let outcome = bank.transaction(async |tx| {
            open(tx, 1).await?;
            tx.run(&raw_statement(sql, ())).await
        });
        assert_eq!(kind(outcome.await), expected);
        open(&bank, 2).await.unwrap();
    });
    assert_eq!(db.rows(all_ids()), [2]);
}

fn statements_that_begin_or_end_one_are_noticed(db: &mut Db) {
    let bank = bank(db, alone());
    block_on(async {
        assert!(message(bank.run(&raw_statement("BEGIN", ())).await).contains("use `begin`"));
        open(&bank, 1).await.unwrap();

        let tx = bank.begin().await.unwrap();
        open(&tx, 2).await.unwrap();
        tx.run(&raw_statement("ROLLBACK", ())).await.unwrap();
        assert!(message(open(&tx, 3).await).contains("already ended"));
        assert!(message(tx.commit().await).contains("already ended"));
    });
    assert_eq!(db.rows(all_ids()), [1]);
}

fn calls_take_turns_but_not_with_a_stream(db: &mut Db) {
    let bank = bank(db, alone());
    block_on(bank.transaction(async |tx| {
        tokio::try_join!(open(tx, 1), open(tx, 2))?;
        let mut rows = tx.fetch_stream(&numbers(50_000)).await?;
        assert_eq!(rows.next().await.unwrap()?, 1);
        assert!(message(open(tx, 3).await).contains("still open"));
        drop(rows);
        open(tx, 4).await
    }))
    .unwrap();
    assert_eq!(db.rows(all_ids()), [1, 2, 4]);
}

fn creating_a_table_never_commits(db: &mut Db) {
    #[derive(Table)]
    struct Card {
        id: i64,
    }
    let bank = bank(db, alone());
    let created = block_on(async {
        let tx = bank.begin().await?;
        open(&tx, 1).await?;
        tx.create_table::<Card>().await?;
        tx.check_table::<Card>().await
    });
    assert_eq!(
        created.err().map(|error| error.kind()),
        (db.speaks_mysql()).then_some(ErrorKind::Unsupported)
    );
    assert_eq!(block_on(ids(&bank)), [0; 0]);
    block_on(bank.create_table::<Card>()).unwrap();
}
