//! `rusqlite`.

use std::fmt::Debug;
use std::time::Duration;

use dsl::cache::{Cache, Through, Transaction};
use dsl::rusqlite::{self, Connection};
use dsl::sqlite::{Executor, RowIter};
use dsl::{Fetch, Insert, Result, Row, Run, SelectBuilder, Table};

use super::{Job, add, only, total};
use crate::errors::failure;

fn open() -> Result<Connection> {
    let conn = Connection::open_in_memory()?;
    Executor::create_table::<Job>(&conn)?;
    Ok(conn)
}

fn write(conn: &impl Executor, write: &impl Run) -> Result<u64> {
    conn.run(write)
}

/// The iterator outlives its query.
fn stream<'a, C: Executor, Q: Fetch>(conn: &'a C, query: Q) -> Result<RowIter<'a, Q::Row>> {
    conn.fetch_stream::<Q>(&query)
}

fn drain<R: Row>(rows: RowIter<'_, R>) -> Result<Vec<R>> {
    assert!(!format!("{rows:?}").is_empty());
    rows.collect()
}

/// Adds a job, and reads it in every way.
fn exercise<C: Executor>(conn: &C, id: i64) -> Result<()> {
    let (job, query) = (Job { id }, only(id));
    conn.check_table::<Job>()?;
    assert_eq!(conn.fetch_optional::<SelectBuilder<Job>>(&query)?, None);
    assert_eq!(conn.run::<Insert<Job>>(&add(id))?, 1);
    assert_eq!(
        <C as Executor>::fetch_one::<SelectBuilder<Job>>(conn, &query)?,
        job
    );
    assert_eq!(C::fetch_all::<_>(conn, &query)?, [Job { id }]);
    assert_eq!(drain(stream(conn, query)?)?, [job]);
    Ok(())
}

#[test]
fn connections_transactions_and_savepoints() -> Result<()> {
    let mut conn = open()?;
    exercise(&conn, 1)?;
    let mut transaction = conn.transaction()?;
    exercise(&transaction, 2)?;
    let savepoint = transaction.savepoint()?;
    exercise(&savepoint, 3)?;
    drop(savepoint);
    transaction.commit()?;
    assert_eq!(dsl::sqlite::Executor::fetch_all(&conn, &total())?, [2]);

    let deleted = stream(&conn, Job::delete().all_rows().returning(|j| j.id))?;
    assert_eq!(deleted.count(), 2);
    assert_eq!(<Connection as Executor>::fetch_one(&conn, &total())?, 0);
    Ok(())
}

#[test]
fn the_drivers_errors_convert_and_are_the_source() -> Result<()> {
    let conn = open()?;
    write(&conn, &add(1))?;
    let by_hand = conn.execute_batch("INSERT INTO job VALUES (1)");
    assert_eq!(failure(by_hand.map_err(dsl::Error::from)), "unique");
    let error = write(&conn, &add(1)).unwrap_err();
    assert!(
        std::error::Error::source(&error)
            .unwrap()
            .is::<rusqlite::Error>()
    );
    Ok(())
}

fn debugged<T: Debug>(value: T) -> T {
    value
}

#[test]
fn the_cache() -> Result<()> {
    let (mut conn, cache) = (open()?, Cache::new(1 << 20));
    let cached: Through<'_, &Connection> = debugged(cache.on(&conn));
    exercise(&cached, 1)?;
    assert_eq!(cached.fetch_one(&total())?, 1);
    write(&conn, &add(2))?;
    assert_eq!(cached.fetch_one(&total())?, 1, "a hit");
    cache.invalidate::<Job>();
    assert_eq!(cached.fetch_one(&total())?, 2);

    let transaction: Transaction<'_, rusqlite::Transaction<'_>> =
        debugged(cache.transaction(conn.transaction()?));
    exercise(&transaction, 3)?;
    transaction.commit()?;
    exercise(&cache.transaction(conn.transaction()?), 4)?;
    assert_eq!(cache.on::<&Connection>(&conn).fetch_one(&total())?, 3);
    Ok(())
}

#[test]
fn cached_rows_expire() -> Result<()> {
    let (conn, lifetime) = (open()?, Duration::from_millis(5));
    let cache = Cache::new(1 << 20).with_lifetime(lifetime);
    assert_eq!(cache.on(&conn).fetch_one(&total())?, 0);
    write(&conn, &add(1))?;
    std::thread::sleep(lifetime * 4);
    assert_eq!(cache.on(&conn).fetch_one(&total())?, 1);
    Ok(())
}
