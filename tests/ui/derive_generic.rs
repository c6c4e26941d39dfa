use dsl::prelude::*;

#[derive(Row)]
struct Pair<T> {
    left: T,
}

fn main() {}
