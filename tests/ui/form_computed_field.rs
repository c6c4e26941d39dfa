use dsl::prelude::*;

#[derive(Table)]
struct User {
    #[dsl(computed)]
    size: i32,
}

#[derive(dsl::Form)]
#[dsl(of = User)]
struct Signup {
    size: i32,
}

fn main() {}
