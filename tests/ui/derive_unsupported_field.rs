use dsl::prelude::*;

#[derive(Table)]
struct User {
    #[dsl(generated)]
    id: i64,
    tags: Vec<Vec<String>>,
}

fn main() {
    let _ = User::query();
}
