use dsl::prelude::*;

#[derive(SqlType)]
struct Point(f64, f64);

fn main() {}
