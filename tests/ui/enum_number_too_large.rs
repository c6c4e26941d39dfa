use dsl::prelude::*;

#[derive(SqlType)]
#[dsl(repr = u8)]
enum Level {
    High = 300,
}

fn main() {}
