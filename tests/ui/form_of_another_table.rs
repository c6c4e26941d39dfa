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
    title: String,
}

#[derive(dsl::Form)]
#[dsl(of = User)]
struct Signup {
    name: String,
}

fn main() {
    let _ = Post::update().set_from(&Signup { name: String::new() });
}
