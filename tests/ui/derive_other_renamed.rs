use dsl::prelude::*;

#[derive(SqlType)]
enum Plan {
    Free,
    #[dsl(other, rename = "unknown")]
    Unknown(String),
}

fn main() {}
