use dsl::prelude::*;

struct Money;

#[derive(Row)]
struct Spend {
    total: Option<Money>,
}

fn main() {}
