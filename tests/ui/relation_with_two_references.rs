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
    #[dsl(references = User)]
    author_id: i64,
    #[dsl(references = User)]
    editor_id: i64,
}

fn main() {
    let _ = User::query().select(|u| Post::belonging_to(u).count());
}
