use dsl::prelude::*;

#[derive(Table)]
struct Ticket {
    #[dsl(generated, trigger)]
    code: String,
}

fn main() {}
