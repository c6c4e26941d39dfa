use dsl::prelude::*;

#[derive(SqlType)]
#[dsl(repr = i32)]
enum Plan {
    Free,
    #[dsl(other)]
    Unknown(String),
}

fn main() {}
