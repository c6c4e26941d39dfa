use dsl::prelude::*;

#[derive(Table)]
#[dsl(table = "")]
struct User {
    id: i64,
}

fn main() {
    let _ = User::query();
}
