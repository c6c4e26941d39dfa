//! Each driver's `Executor` on each of its connections, with the cache in front and without.

#[cfg(feature = "servers")]
mod mariadb;
#[cfg(feature = "servers")]
mod postgres;
mod sqlite;

use dsl::prelude::*;
use dsl::{Constant, Insert};

#[derive(Table, Debug, Clone, PartialEq)]
struct Job {
    #[dsl(primary_key)]
    id: i64,
}

fn add(id: i64) -> Insert<Job> {
    Job::insert([Job { id }])
}

fn total() -> Expr<i64, Constant> {
    Job::query().count()
}

fn only(id: i64) -> SelectBuilder<Job> {
    Job::query().filter(|j| j.id.eq(id))
}

#[cfg(feature = "servers")]
fn next_job() -> SelectBuilder<Job> {
    Job::query().order_by(|j| j.id).limit(1).for_update()
}
