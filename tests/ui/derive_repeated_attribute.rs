use dsl::prelude::*;

#[derive(Table)]
#[dsl(table = "a", table = "b")]
struct User {
    id: i64,
}

fn main() {
    let _ = User::query();
}
