use dsl::prelude::*;

#[derive(Table)]
struct User {}

fn main() {
    let _ = User::query();
}
