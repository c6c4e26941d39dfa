use dsl::prelude::*;

#[derive(Table)]
struct Item {
    price: rust_decimal::Decimal,
}

fn main() {
    let _ = Item::query().filter(|i| i.price.gt(0));
}
