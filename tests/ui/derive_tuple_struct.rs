use dsl::prelude::*;

#[derive(Table)]
struct User(i64, String);

fn main() {
    let _ = User::query();
}
