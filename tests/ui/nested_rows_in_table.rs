use dsl::prelude::*;

#[derive(Table)]
struct User {
    #[dsl(primary_key)]
    id: i64,
}

#[derive(Table)]
struct Post {
    #[dsl(primary_key)]
    id: i64,
    readers: Vec<User>,
}

fn main() {}
