use dsl::prelude::*;

#[derive(Table)]
struct User {
    #[dsl(primary)]
    id: i64,
}

fn main() {
    let _ = User::query();
}
