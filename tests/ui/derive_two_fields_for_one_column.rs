use dsl::prelude::*;

#[derive(Table)]
struct User {
    id: i64,
    #[dsl(rename = "id")]
    key: i64,
}

fn main() {
    let _ = User::query();
}
