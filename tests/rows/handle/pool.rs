//! The pool's limits and settings.

use super::*;

on_databases!(
    an_exhausted_pool_times_out,
    a_slow_statement_is_stopped,
    a_dropped_stream_frees_its_connection,
    set_up_runs_in_order,
    works_without_kept_statements
);
#[cfg(feature = "servers")]
on_servers!(a_pool_of_the_users_own);

fn an_exhausted_pool_times_out(db: &mut Db) {
    let bank = bank(db, alone());
    let hasty = Database::options()
        .acquire_timeout(Duration::from_millis(50))
        .with_pool(bank.clone());
    block_on(async {
        let tx = bank.begin().await.unwrap();
        open(&tx, 1).await.unwrap();
        for _ in 0..3 {
            assert_eq!(kind(hasty.fetch_all(&all_ids()).await), ErrorKind::Timeout);
            assert_eq!(
                kind(hasty.fetch_stream(&all_ids()).await),
                ErrorKind::Timeout
            );
            assert_eq!(
                kind(hasty.retrying(1000, async |tx| open(tx, 2).await).await),
                ErrorKind::Timeout
            );
        }
        tx.commit().await.unwrap();
        assert_eq!(ids(&bank).await, [1]);
    });
}

fn a_slow_statement_is_stopped(db: &mut Db) {
    let bank = bank(db, alone());
    let hasty = Database::options()
        .statement_timeout(Duration::from_millis(200))
        .with_pool(bank.clone());
    let slow = match db.dialect() {
        Dialect::Postgres => dsl::raw_query("SELECT count(*) FROM pg_sleep(600)", ()),
        Dialect::MariaDb | Dialect::MySql => dsl::raw_query("SELECT SLEEP(600)", ()),
        _ => numbers(i64::MAX).select(|_| count()),
    };
    block_on(async {
        assert_eq!(kind(hasty.fetch_one(&slow).await), ErrorKind::Timeout);
        open(&bank, 1).await.unwrap();

        // The lock on that row ends with the statement, not ten minutes later.
        let tx = Database::options()
            .with_pool(bank.clone())
            .begin()
            .await
            .unwrap();
        add(&tx, 1, 5).await.unwrap();
        tokio::time::timeout(Duration::from_millis(200), tx.fetch_one(&slow))
            .await
            .unwrap_err();
        drop(tx);
        add(&bank, 1, 1).await.unwrap();
        assert_eq!(bank.fetch_one(&Account::query()).await.unwrap().cents, 1);
    });
}

fn a_dropped_stream_frees_its_connection(db: &mut Db) {
    let bank = bank(db, alone());
    block_on(async {
        let mut rows = bank.fetch_stream(&numbers(200_000)).await.unwrap();
        assert_eq!(rows.next().await.unwrap().unwrap(), 1);
        drop(rows);
        open(&bank, 1).await.unwrap();

        // At its end a stream lets go, though it is not dropped.
        let (mut rows, mut sum) = (bank.fetch_stream(&numbers(10_000)).await.unwrap(), 0);
        while let Some(row) = rows.next().await {
            sum += row.unwrap();
        }
        assert_eq!((sum, ids(&bank).await), (50_005_000, vec![1]));
    });
}

fn set_up_runs_in_order(db: &mut Db) {
    let options = alone()
        .on_connect("CREATE TEMPORARY TABLE account (id BIGINT, cents BIGINT)")
        .on_connect("INSERT INTO account VALUES (7, 0)");
    assert_eq!(block_on(ids(&db.pool(options))), [7]);
    let failed = block_on(
        alone()
            .on_connect("SELECT * FROM missing")
            .connect(&db.url().unwrap()),
    );
    assert!(message(failed).contains("missing"));
}

fn works_without_kept_statements(db: &mut Db) {
    let bank = bank(db, alone().statement_cache(false));
    block_on(async {
        open(&bank, 1).await.unwrap();
        let own = |sql| dsl::raw_query::<i64>(sql, ());
        bank.fetch_all(&own("SELECT missing FROM account"))
            .await
            .unwrap_err();
        assert_eq!(
            bank.fetch_all(&own("SELECT id FROM account"))
                .await
                .unwrap(),
            [1]
        );
        assert_eq!(
            bank.fetch_stream(&all_ids())
                .await
                .unwrap()
                .next()
                .await
                .unwrap()
                .unwrap(),
            1
        );
        open(&bank, 2).await.unwrap();
    });
    assert_eq!(db.rows(all_ids()), [1, 2]);
}

#[cfg(feature = "servers")]
fn a_pool_of_the_users_own(db: &mut Db) {
    let bank = match db {
        Db::Postgres(server) => Database::from(server.pool()),
        // Nothing would be committed there, unless the handle did it.
        Db::MySql(server) => dsl::mysql_async::Pool::new(
            dsl::mysql_async::OptsBuilder::from_opts(server.conn.opts().clone())
                .setup(vec!["SET autocommit = 0"]),
        )
        .into(),
        _ => panic!("another engine"),
    };
    db.create_table::<Account>().unwrap();
    block_on(async {
        assert!(
            bank.fetch_page(&all_ids(), 1, None)
                .await
                .unwrap()
                .rows
                .is_empty()
        );
        open(&bank, 1).await.unwrap();
        bank.transaction(async |tx| open(tx, 2).await)
            .await
            .unwrap();
        open(&bank.begin().await.unwrap(), 3).await.unwrap();
        bank.run(&Account::insert(
            (10..4000).map(|id| Account { id, cents: 0 }),
        ))
        .await
        .unwrap();
        bank.run(&Account::delete().filter(|a| a.id.gt(10)))
            .await
            .unwrap();
    });
    assert_eq!(db.rows(all_ids()), [1, 2, 10]);
}

/// A kept statement remembers the type of the column that its parameter was for.
#[cfg(feature = "servers")]
#[test]
fn a_widened_column_takes_longer_values() {
    #[derive(Table)]
    struct Label {
        text: String,
    }
    let mut db = Db::open(crate::support::Engine::Postgres);
    let handle = db.pool(alone());
    let insert = |text: &str| block_on(handle.run(&Label::insert([Label { text: text.into() }])));
    db.execute("CREATE DOMAIN short AS VARCHAR(3); CREATE TABLE label (text short NOT NULL)");
    assert_eq!(insert("abc").unwrap(), 1);
    db.execute("ALTER TABLE label ALTER COLUMN text TYPE TEXT");
    assert_eq!(insert("abcd").unwrap(), 1);
    assert_eq!(
        db.sorted(Label::query().select(|l| l.text)),
        ["abc", "abcd"]
    );
}
