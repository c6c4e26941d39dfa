use dsl::prelude::*;

#[derive(SqlType)]
enum Plan {
    #[dsl(other)]
    Unknown(String),
}

fn main() {}
