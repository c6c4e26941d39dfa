use dsl::prelude::*;

#[derive(SqlType)]
enum Plan {
    Free,
    #[dsl(other)]
    Unknown(String),
    #[dsl(other)]
    Odd(String),
}

fn main() {}
