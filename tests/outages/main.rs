//! A `Database` on servers that these tests start themselves: restarted, cut off, behind PgBouncer, and over TLS.

mod bouncer;
mod logins;
mod resources;
mod restarts;
mod server;
mod tls;

use dsl::database::Executor;
use dsl::prelude::*;
use dsl::{Database, ErrorKind, Result};

use server::{Engine, Server};

#[derive(Table, Debug, PartialEq)]
struct Entry {
    #[dsl(primary_key)]
    id: i64,
    note: String,
}

fn entry(id: i64) -> Entry {
    Entry {
        id,
        note: format!("entry {id}"),
    }
}

/// Two rows, in two statements: `id` and its negative.
async fn add_pair(conn: &impl Executor, id: i64) -> Result<u64> {
    conn.run(&Entry::insert([entry(id)])).await?;
    conn.run(&Entry::insert([entry(-id)])).await
}

async fn ids(db: &Database) -> Vec<i64> {
    db.fetch_all(&Entry::query().order_by(|e| e.id).select(|e| e.id))
        .await
        .unwrap()
}
