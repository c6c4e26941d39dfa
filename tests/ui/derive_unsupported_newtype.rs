use dsl::prelude::*;

#[derive(SqlType)]
struct Letter(char);

fn main() {}
