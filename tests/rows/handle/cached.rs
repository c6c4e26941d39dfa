//! The result cache over a handle.

use dsl::cache::Cache;

use super::*;

on_databases!(follows_calls_and_transactions, follows_batches);

fn follows_calls_and_transactions(db: &mut Db) {
    let (bank, cache) = (bank(db, Database::options()), Cache::new(1 << 20));
    let cached = cache.on(&bank);
    block_on(async {
        open(&cached, 1).await.unwrap();
        assert_eq!(ids(&cached).await, [1]);
        open(&bank, 2).await.unwrap();
        cached.explain(&Account::delete().by_key(1)).await.unwrap();
        assert_eq!(
            ids(&cached).await,
            [1],
            "a write that passes the cache by is not seen, so this is a hit"
        );

        bank.transaction(async |tx| {
            tx.transaction(async |tx| open(&cache.on(tx), 3).await)
                .await?;
            assert_eq!(ids(&cache.on(&*tx)).await, [1, 2, 3]);
            assert_eq!(ids(&cached).await, [1, 2]);
            Result::<()>::Ok(())
        })
        .await
        .unwrap();
        assert_eq!(ids(&cached).await, [1, 2, 3]);

        let tx = cache.transaction(bank.begin().await.unwrap());
        open(&tx, 4).await.unwrap();
        assert_eq!(ids(&cached).await, [1, 2, 3]);
        tx.commit().await.unwrap();
        assert_eq!(ids(&cached).await, [1, 2, 3, 4]);
        open(&bank, 5).await.unwrap();
        assert_eq!(
            ids(&cached).await,
            [1, 2, 3, 4],
            "the table is in the cache again"
        );
    });
}

fn follows_batches(db: &mut Db) {
    let (bank, cache) = (bank(db, Database::options()), Cache::new(1 << 20));
    let (cached, insert) = (cache.on(&bank), |id| {
        Account::insert([Account { id, cents: 0 }])
    });
    block_on(async {
        assert!(ids(&cached).await.is_empty());
        assert_eq!(
            cached.batch((&insert(1), &all_ids())).await.unwrap(),
            (1, vec![1])
        );
        assert_eq!(ids(&cached).await, [1]);
        let tx = cache.transaction(bank.begin().await.unwrap());
        tx.batch(&[insert(2), insert(3)]).await.unwrap();
        assert_eq!(ids(&cached).await, [1]);
        tx.commit().await.unwrap();
        assert_eq!(ids(&cached).await, [1, 2, 3]);
    });
}
