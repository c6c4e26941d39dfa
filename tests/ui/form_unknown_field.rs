use dsl::prelude::*;

#[derive(Table)]
struct User {
    #[dsl(primary_key, generated)]
    id: i64,
    name: String,
    age: i32,
    bio: Option<String>,
}

#[derive(dsl::Form)]
#[dsl(of = User)]
struct Signup {
    nme: String,
    age: i32,
}

fn main() {
    let _ = User::insert([Signup { nme: String::new(), age: 1 }]);
}
