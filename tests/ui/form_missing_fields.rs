use dsl::prelude::*;

#[derive(Table)]
struct User {
    #[dsl(primary_key, generated)]
    id: i64,
    name: String,
    age: i32,
    email: String,
    city: String,
    bio: Option<String>,
}

#[derive(dsl::Form)]
#[dsl(of = User)]
struct Signup {
    name: String,
}

fn main() {
    let _ = User::insert(&[Signup { name: String::new() }]);
}
