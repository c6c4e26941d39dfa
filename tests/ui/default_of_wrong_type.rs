use dsl::prelude::*;

#[derive(Table)]
struct Post {
    #[dsl(default = "none")]
    score: i32,
}

fn main() {}
