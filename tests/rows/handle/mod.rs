//! `Database`: its pool, its transactions, and what it does when calls fail or are dropped.

mod blocking;
mod cached;
mod cancelled;
mod conflicts;
mod helpers;
mod pool;
#[cfg(feature = "servers")]
mod servers;
mod sessions;
mod transactions;
mod urls;
#[cfg(feature = "servers")]
mod wire;

use std::time::Duration;

use dsl::database::{Executor, Options};
use dsl::prelude::*;
use dsl::{Database, ErrorKind, Result};

use crate::support::{Db, block_on};

#[derive(Table, Debug, PartialEq)]
struct Account {
    #[dsl(primary_key)]
    id: i64,
    cents: i64,
}

/// A handle on an empty table of accounts.
fn bank(db: &mut Db, options: Options) -> Database {
    let handle = db.pool(options);
    block_on(handle.create_table_if_missing::<Account>()).unwrap();
    handle
}

/// With one connection, each call meets whatever the one before has left.
fn alone() -> Options {
    Database::options()
        .max_connections(1)
        .acquire_timeout(Duration::from_secs(20))
}

async fn open(conn: &impl Executor, id: i64) -> Result<u64> {
    conn.run(&Account::insert([Account { id, cents: 0 }])).await
}

async fn add(conn: &impl Executor, id: i64, cents: i64) -> Result<u64> {
    conn.run(
        &Account::update()
            .set(|a| a.cents.to(a.cents + cents))
            .by_key(id),
    )
    .await
}

fn all_ids() -> SelectBuilder<i64> {
    Account::query().order_by(|a| a.id).select(|a| a.id)
}

async fn ids(conn: &impl Executor) -> Vec<i64> {
    conn.fetch_all(&all_ids()).await.unwrap()
}

/// The numbers from 1 on, made by the engine.
fn numbers(last: i64) -> SelectBuilder<i64> {
    select(lit(1_i64)).recursive("n", |n| n.filter(|n| n.lt(last)).select(|n| n + 1))
}

#[track_caller]
fn kind<T>(outcome: Result<T>) -> ErrorKind {
    outcome.map(drop).unwrap_err().kind()
}

#[track_caller]
fn message<T>(outcome: Result<T>) -> String {
    outcome.map(drop).unwrap_err().to_string()
}
