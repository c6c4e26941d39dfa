//! When a pooled connection's session ends, and what must not outlive its borrower.

use dsl::{raw_query, raw_statement};

use super::*;

on_databases!(
    old_connections_are_closed,
    a_setting_does_not_reach_the_next_borrower,
    a_handle_outlives_its_runtime,
    a_late_statement_is_stopped_in_a_nested_transaction
);

/// A session's rows in a temporary table, to which each call adds one.
async fn calls(bank: &Database) -> usize {
    let calls = ids(bank).await.len();
    open(bank, calls as i64).await.unwrap();
    calls + 1
}

fn old_connections_are_closed(db: &mut Db) {
    let counting =
        || alone().on_connect("CREATE TEMPORARY TABLE account (id BIGINT, cents BIGINT)");
    let short = Duration::from_millis(700);
    let [usual, idle, aged] = [
        counting(),
        counting().idle_timeout(short),
        counting().max_lifetime(short),
    ]
    .map(|options| db.pool(options));
    block_on(async {
        for bank in [&usual, &idle, &aged] {
            calls(bank).await;
        }
        tokio::time::sleep(short * 2).await;
        assert_eq!(
            [calls(&usual).await, calls(&idle).await, calls(&aged).await],
            [2, 1, 1]
        );
    });
}

fn a_setting_does_not_reach_the_next_borrower(db: &mut Db) {
    let bank = bank(db, alone());
    let (change, ask) = match db.dialect() {
        Dialect::Sqlite => (
            "PRAGMA cache_size = 77",
            "SELECT CAST(cache_size AS TEXT) FROM pragma_cache_size",
        ),
        Dialect::Postgres => (
            "SET search_path = pg_catalog",
            "SELECT CURRENT_SETTING('search_path')",
        ),
        _ => (
            "SET div_precision_increment = 9",
            "SELECT CAST(@@div_precision_increment AS CHAR)",
        ),
    };
    let (change, ask) = (raw_statement(change, ()), raw_query::<String>(ask, ()));
    block_on(async {
        let usual = bank.fetch_one(&ask).await.unwrap();
        bank.run(&change).await.unwrap();
        assert_eq!(bank.fetch_one(&ask).await.unwrap(), usual);
        // It lasts as long as the transaction that made it.
        let inside = bank.transaction(async |tx| {
            tx.run(&change).await?;
            Ok::<_, dsl::Error>(tx.fetch_one(&ask).await? != usual)
        });
        assert!(inside.await.unwrap());
        assert_eq!(bank.fetch_one(&ask).await.unwrap(), usual);
        bank.run(&raw_statement(
            "CREATE TEMPORARY TABLE account (other INT)",
            (),
        ))
        .await
        .unwrap();
        open(&bank, 1).await.unwrap();
    });
}

fn a_handle_outlives_its_runtime(db: &mut Db) {
    bank(db, alone());
    let runtime = || {
        tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .unwrap()
    };
    let bank = runtime()
        .block_on(Database::connect(&db.url().unwrap()))
        .unwrap();
    for id in 1..=3 {
        assert_eq!(runtime().block_on(open(&bank, id)).unwrap(), 1);
    }
}

fn a_late_statement_is_stopped_in_a_nested_transaction(db: &mut Db) {
    let bank = bank(db, alone());
    let hasty = Database::options()
        .statement_timeout(Duration::from_millis(500))
        .with_pool(bank.clone());
    let slow = match db.dialect() {
        Dialect::Postgres => raw_query("SELECT count(*) FROM pg_sleep(600)", ()),
        Dialect::MariaDb | Dialect::MySql => raw_query("SELECT SLEEP(600)", ()),
        _ => numbers(i64::MAX).select(|_| count()),
    };
    let work = hasty.transaction(async |tx| {
        assert_eq!(
            kind(tx.transaction(async |tx| tx.fetch_one(&slow).await).await),
            ErrorKind::Timeout
        );
        open(tx, 1).await
    });
    let outcome =
        block_on(async { tokio::time::timeout(Duration::from_secs(60), work).await }).unwrap();
    // MariaDB and MySQL can stop a statement only with its connection.
    assert_eq!(outcome.is_ok(), !db.speaks_mysql());
    assert_eq!(block_on(ids(&bank)).len(), usize::from(outcome.is_ok()));
}

#[test]
fn a_stream_and_waiting_writers_leave_a_new_file_usable() {
    let folder = tempfile::tempdir().unwrap();
    block_on(async {
        let url = format!("sqlite://{}/bank.db", folder.path().display());
        let bank = Database::options()
            .max_connections(2)
            .busy_timeout(Duration::from_secs(60))
            .connect(&url)
            .await
            .unwrap();
        bank.create_table::<Account>().await.unwrap();
        bank.run(&Account::insert(
            (0..50_000).map(|id| Account { id, cents: 0 }),
        ))
        .await
        .unwrap();
        let mut rows = bank.fetch_stream(&all_ids()).await.unwrap();
        rows.next().await.unwrap().unwrap();
        assert_eq!(add(&bank, 1, 1).await.unwrap(), 1);
        drop(rows);

        let tx = bank.begin().await.unwrap();
        let writers = [(); 3].map(|()| {
            let bank = bank.clone();
            tokio::spawn(async move { add(&bank, 1, 1).await })
        });
        tokio::time::sleep(Duration::from_millis(100)).await;
        assert_eq!(
            bank.fetch_one(&Account::query().by_key(1))
                .await
                .unwrap()
                .cents,
            1
        );
        tx.commit().await.unwrap();
        for writer in writers {
            writer.await.unwrap().unwrap();
        }
    });
}

#[test]
fn large_statements_that_ran_once_are_not_kept() {
    let mut db = Db::open(crate::support::Engine::Sqlite);
    db.create_table::<Account>().unwrap();
    let Db::Sqlite(conn) = &db else {
        panic!("another engine")
    };
    // A cached statement remembers how often it has run.
    let runs = |length: i64| {
        let query = Account::query().filter(|a| a.id.is_in((0..length).collect::<Vec<i64>>()));
        conn.fetch_all(&query).unwrap();
        let sql = query.to_sql(Dialect::Sqlite).unwrap();
        conn.prepare_cached(sql.text())
            .unwrap()
            .get_status(dsl::rusqlite::StatementStatus::Run)
    };
    assert_eq!([runs(10), runs(9_001)], [1, 0]);
}
