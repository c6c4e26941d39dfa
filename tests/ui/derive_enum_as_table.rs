use dsl::prelude::*;

#[derive(Table)]
enum User {
    Ann,
}

fn main() {
    let _ = User::query();
}
