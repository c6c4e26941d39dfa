//! Inserts, upserts, updates and deletes.

mod changes;
mod conflicts;
mod errors;
mod forms;
mod guards;
mod inserts;
mod joins;
mod limits;
mod many;
mod returning;
mod stamps;
mod subqueries;
mod trigger_fields;
mod upserts;

use dsl::Error;
use dsl::prelude::*;

#[derive(SqlType, Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct UserId(i64);

#[derive(Table, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct User {
    #[dsl(primary_key, generated)]
    id: UserId,
    #[dsl(unique)]
    name: String,
    age: i32,
}

fn user(id: i64, name: &str, age: i32) -> User {
    User {
        id: UserId(id),
        name: name.into(),
        age,
    }
}

fn is_unsupported<T>(outcome: dsl::Result<T>) -> bool {
    matches!(outcome, Err(Error::Unsupported { .. }))
}
