use dsl::prelude::*;

#[derive(Table)]
struct User {
    id: i64,
}

fn wipe(conn: &dsl::rusqlite::Connection) {
    let _ = conn.batch((&User::query(), &User::delete()));
}

fn main() {}
