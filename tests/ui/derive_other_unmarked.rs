use dsl::prelude::*;

#[derive(SqlType)]
enum Plan {
    Free,
    Unknown(String),
}

fn main() {}
