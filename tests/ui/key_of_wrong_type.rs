use dsl::prelude::*;

#[derive(Table)]
struct User {
    #[dsl(primary_key, generated)]
    id: i64,
    name: String,
    age: i32,
    bio: Option<String>,
}

fn main() {
    let _ = User::query().by_key("ann");
}
