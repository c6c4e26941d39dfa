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
}

#[derive(Row)]
struct View {
    posts: Vec<Post>,
}

fn main() {
    let _ = User::query().select(|_| ViewExprs { posts: User::query().collect() });
}
