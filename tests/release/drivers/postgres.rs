//! `tokio_postgres` and `deadpool_postgres`.

use std::fmt::Debug;

use dsl::cache::{Cache, Through};
use dsl::deadpool_postgres::{Manager, Pool};
use dsl::postgres::{Cached, Executor, Pooled};
use dsl::tokio_postgres::{self, Client, NoTls};
use dsl::{BoxError, Fetch, Insert, Result, RowStream, Run, SelectBuilder, Table};
use futures_util::TryStreamExt;

use super::{Job, add, next_job, only, total};
use crate::errors::failure;
use crate::servers::{Postgres, block_on};

fn open() -> Postgres {
    let server = Postgres::open();
    block_on(create::<Job>(&server.client)).unwrap();
    server
}

fn create<T: Table>(conn: &impl Executor) -> impl Future<Output = Result<()>> + Send {
    Executor::create_table::<T>(conn)
}

fn write(conn: &impl Executor, write: &impl Run) -> impl Future<Output = Result<u64>> + Send {
    conn.run(write)
}

/// The stream outlives its query.
async fn stream<'a, C: Executor, Q: Fetch>(conn: &'a C, query: Q) -> Result<RowStream<'a, Q::Row>> {
    conn.fetch_stream::<Q>(&query).await
}

/// Adds a job, and reads it in every way. The future is `Send` for any executor.
#[allow(clippy::manual_async_fn, reason = "it states the bound")]
fn exercise<C: Executor>(conn: &C, id: i64) -> impl Future<Output = Result<()>> + Send {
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
        let mut rows = stream(conn, query.clone()).await?;
        assert!(!format!("{rows:?}").is_empty());
        assert_eq!(rows.next().await.transpose()?, Some(Job { id }));
        assert!(RowStream::next(&mut rows).await.is_none());
        drop(rows);
        assert_eq!(
            stream(conn, query).await?.try_collect::<Vec<_>>().await?,
            [job]
        );
        Ok(())
    }
}

#[test]
fn clients_and_transactions() -> Result<()> {
    let server = open();
    let mut client = Postgres::connect(&server.config);
    let task = async move {
        exercise(&client, 1).await?;
        let mut transaction = client.transaction().await?;
        exercise(&transaction, 2).await?;
        let nested = transaction.transaction().await?;
        exercise(&nested, 3).await?;
        nested.rollback().await?;
        transaction.commit().await?;
        dsl::postgres::Executor::fetch_all(&client, &total()).await
    };
    assert_eq!(block_on(async { tokio::spawn(task).await }).unwrap()?, [2]);
    Ok(())
}

#[test]
fn the_drivers_errors_convert_and_are_the_source() -> Result<()> {
    let server = open();
    block_on(async {
        write(&server.client, &add(1)).await?;
        let by_hand = server
            .client
            .batch_execute("INSERT INTO job VALUES (1)")
            .await;
        assert_eq!(failure(by_hand.map_err(dsl::Error::from)), "unique");
        let error = write(&server.client, &add(1)).await.unwrap_err();
        assert!(
            std::error::Error::source(&error)
                .unwrap()
                .is::<tokio_postgres::Error>()
        );
        Ok(())
    })
}

#[test]
fn row_locks() -> Result<()> {
    let server = open();
    let mut worker = Postgres::connect(&server.config);
    block_on(async {
        server
            .client
            .run(&Job::insert([Job { id: 1 }, Job { id: 2 }]))
            .await?;
        let holding = worker.transaction().await?;
        assert_eq!(holding.fetch_one(&next_job()).await?.id, 1);
        assert_eq!(
            server.client.fetch_one(&next_job().skip_locked()).await?.id,
            2
        );
        assert_eq!(
            failure(server.client.fetch_one(&next_job().nowait()).await),
            "database"
        );
        Ok(holding.commit().await?)
    })
}

fn keeping_statements<P: Pooled>(conn: &P) -> impl Executor + Copy + Debug {
    let cached: Cached<'_> = Pooled::cached(conn);
    cached
}

/// Only the prelude brings `.cached()` here.
mod through_the_prelude {
    use dsl::prelude::*;

    pub async fn total(client: &dsl::deadpool_postgres::Client) -> dsl::Result<i64> {
        client.cached().fetch_one(&super::total()).await
    }
}

#[test]
fn a_pool() -> Result<(), BoxError> {
    let server = open();
    let pool = Pool::builder(Manager::new(server.config.clone(), NoTls))
        .max_size(1)
        .build()?;
    let cache = Cache::new(1 << 20);
    block_on(async {
        let mut client = pool.get().await?;
        exercise(&client, 1).await?;
        exercise(&keeping_statements(&client), 2).await?;
        exercise(&cache.on(&client), 3).await?;
        exercise(&cache.on(&client.cached()), 4).await?;
        assert!(client.statement_cache.size() > 0);

        let transaction = client.transaction().await?;
        exercise(&transaction, 5).await?;
        exercise(&transaction.cached(), 6).await?;
        transaction.commit().await?;
        let transaction = cache.transaction(client.transaction().await?);
        exercise(&transaction, 7).await?;
        transaction.commit().await?;
        assert_eq!(through_the_prelude::total(&client).await?, 7);
        Ok(())
    })
}

#[test]
fn the_cache() -> Result<()> {
    let (server, cache) = (open(), Cache::new(1 << 20));
    let mut client = Postgres::connect(&server.config);
    block_on(async move {
        let cached: Through<'_, &Client> = cache.on(&client);
        exercise(&cached, 1).await?;
        assert_eq!(cached.fetch_one(&total()).await?, 1);
        write(&client, &add(2)).await?;
        assert_eq!(cached.fetch_one(&total()).await?, 1, "a hit");
        cache.invalidate::<Job>();
        assert_eq!(cached.fetch_one(&total()).await?, 2);

        let transaction = cache.transaction(client.transaction().await?);
        exercise(&transaction, 3).await?;
        transaction.commit().await?;
        exercise(&cache.transaction(client.transaction().await?), 4).await?;
        assert_eq!(cache.on(&client).fetch_one(&total()).await?, 3);
        Ok(())
    })
}
