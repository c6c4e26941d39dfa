use dsl::prelude::*;

#[derive(Table)]
struct User {
    #[dsl(primary_key, generated)]
    id: i64,
    name: String,
    age: i32,
    bio: Option<String>,
}

#[derive(Table)]
struct Post {
    #[dsl(references = User)]
    author: i32,
}

fn main() {}
