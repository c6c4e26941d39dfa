use dsl::prelude::*;

#[derive(SqlType)]
enum Status {
    Paid(i64),
}

fn main() {}
