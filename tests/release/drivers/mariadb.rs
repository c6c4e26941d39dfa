//! `mysql_async`.

use dsl::cache::{Cache, Through};
use dsl::mysql::{Doris, Executor};
use dsl::mysql_async::prelude::Queryable;
use dsl::mysql_async::{self, Conn, Pool, TxOpts};
use dsl::{Fetch, Insert, Result, RowStream, Run, SelectBuilder, Table};
use futures_util::TryStreamExt;

use super::{Job, add, next_job, only, total};
use crate::errors::failure;
use crate::servers::{MySql, block_on};

fn open() -> MySql {
    let mut server = MySql::open(dsl::Dialect::MariaDb);
    block_on(create::<Job>(&mut server.conn)).unwrap();
    server
}

fn create<T: Table>(conn: &mut impl Executor) -> impl Future<Output = Result<()>> + Send {
    Executor::create_table::<T>(conn)
}

fn write(conn: &mut impl Executor, write: &impl Run) -> impl Future<Output = Result<u64>> + Send {
    conn.run(write)
}

/// The stream outlives its query.
async fn stream<'a, C: Executor, Q: Fetch>(
    conn: &'a mut C,
    query: Q,
) -> Result<RowStream<'a, Q::Row>> {
    conn.fetch_stream::<Q>(&query).await
}

/// Adds a job, and reads it in every way. The future is `Send` for any executor.
#[allow(clippy::manual_async_fn, reason = "it states the bound")]
fn exercise<C: Executor>(conn: &mut C, id: i64) -> impl Future<Output = Result<()>> + Send {
    async move {
        let (job, query) = (Job { id }, only(id));
        conn.check_table::<Job>().await?;
        assert_eq!(
            conn.fetch_optional::<SelectBuilder<Job>>(&query).await?,
            None
        );
        assert_eq!(conn.run::<Insert<Job>>(&add(id)).await?, 1);
        assert_eq!(
            <C as Executor>::fetch_one::<SelectBuilder<Job>>(conn, &query).await?,
            job
        );
        assert_eq!(C::fetch_all::<_>(conn, &query).await?, [Job { id }]);
        assert_eq!(
            stream(conn, query).await?.try_collect::<Vec<_>>().await?,
            [job]
        );
        Ok(())
    }
}

/// The tests have no Doris, so this is only compiled.
const _: fn(&mut Conn, &Cache) = |conn, cache| {
    let mut doris: Doris<'_> = Doris::new(conn);
    drop(format!("{doris:?}"));
    drop(exercise(&mut doris, 1));
    drop(exercise(&mut cache.on(&mut doris), 2));
};

#[test]
fn connections_transactions_and_a_pool() -> Result<()> {
    let server = open();
    let options = server.options.clone();
    let task = async move {
        let pool = Pool::new(options);
        let mut conn = pool.get_conn().await?;
        exercise(&mut conn, 1).await?;
        let mut transaction = conn.start_transaction(TxOpts::default()).await?;
        exercise(&mut transaction, 2).await?;
        transaction.commit().await?;
        let mut transaction = pool.start_transaction(TxOpts::default()).await?;
        exercise(&mut transaction, 3).await?;
        transaction.rollback().await?;
        let rows = dsl::mysql::Executor::fetch_all(&mut conn, &total()).await;
        drop(conn);
        pool.disconnect().await?;
        rows
    };
    assert_eq!(block_on(async { tokio::spawn(task).await }).unwrap()?, [2]);
    Ok(())
}

#[test]
fn the_drivers_errors_convert_and_are_the_source() -> Result<()> {
    let mut server = open();
    block_on(async {
        write(&mut server.conn, &add(1)).await?;
        let by_hand = server.conn.query_drop("INSERT INTO job VALUES (1)").await;
        assert_eq!(failure(by_hand.map_err(dsl::Error::from)), "unique");
        let error = write(&mut server.conn, &add(1)).await.unwrap_err();
        assert!(
            std::error::Error::source(&error)
                .unwrap()
                .is::<mysql_async::Error>()
        );
        Ok(())
    })
}

#[test]
fn row_locks() -> Result<()> {
    let mut server = open();
    block_on(async {
        server
            .conn
            .run(&Job::insert([Job { id: 1 }, Job { id: 2 }]))
            .await?;
        let mut worker = Conn::new(server.options.clone()).await?;
        let mut holding = worker.start_transaction(TxOpts::default()).await?;
        assert_eq!(holding.fetch_one(&next_job()).await?.id, 1);
        assert_eq!(
            server.conn.fetch_one(&next_job().skip_locked()).await?.id,
            2
        );
        assert_eq!(
            failure(server.conn.fetch_one(&next_job().nowait()).await),
            "database"
        );
        Ok(holding.commit().await?)
    })
}

#[test]
fn the_cache() -> Result<()> {
    let (mut server, cache) = (open(), Cache::new(1 << 20));
    let conn = &mut server.conn;
    block_on(async {
        let mut cached: Through<'_, &mut Conn> = cache.on(&mut *conn);
        exercise(&mut cached, 1).await?;
        assert_eq!(cached.fetch_one(&total()).await?, 1);
        write(conn, &add(2)).await?;
        assert_eq!(cache.on(&mut *conn).fetch_one(&total()).await?, 1, "a hit");
        cache.invalidate::<Job>();
        assert_eq!(cache.on(&mut *conn).fetch_one(&total()).await?, 2);

        let mut transaction = cache.transaction(conn.start_transaction(TxOpts::default()).await?);
        exercise(&mut transaction, 3).await?;
        transaction.commit().await?;
        let mut dropped = cache.transaction(conn.start_transaction(TxOpts::default()).await?);
        exercise(&mut dropped, 4).await?;
        drop(dropped);
        assert_eq!(cache.on(&mut *conn).fetch_one(&total()).await?, 3);
        Ok(())
    })
}
