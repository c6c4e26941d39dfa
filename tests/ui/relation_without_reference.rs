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
    author_id: i64,
}

fn main() {
    let _ = Post::query().join(User::query(), |(p, u)| p.belongs_to(u));
}
