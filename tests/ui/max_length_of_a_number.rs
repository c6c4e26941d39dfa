use dsl::prelude::*;

#[derive(Table)]
struct Member {
    #[dsl(max_length = 5)]
    age: i32,
}

fn main() {}
