use dsl::prelude::*;

#[derive(Table)]
#[dsl(rename_all = "camel")]
struct User {
    id: i64,
}

fn main() {
    let _ = User::query();
}
