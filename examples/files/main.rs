//! Joins two CSV files and a JSON file inside a CTE. Give it three paths to read other files.

use std::path::PathBuf;

use chrono::NaiveDate;
use dsl::datafusion::prelude::SessionContext;
use dsl::prelude::*;
use rust_decimal::Decimal;

#[derive(Table, Debug)]
struct Customer {
    id: i64,
    name: String,
    postcode: Option<String>,
    since: NaiveDate,
}

#[derive(Table)]
struct Sale {
    customer_id: i64,
    product_id: i64,
    quantity: i32,
    discount: Decimal,
}

#[derive(Table)]
struct Product {
    id: i64,
    name: String,
    price: Decimal,
    organic: bool,
}

async fn report([customers, sales, products]: [PathBuf; 3]) -> dsl::Result<()> {
    let context = SessionContext::new();
    context.register_file::<Customer>(customers).await?;
    context.register_file::<Sale>(sales).await?;
    context.register_file::<Product>(products).await?;

    let lines = Customer::query()
        .join(Sale::query(), |(c, s)| s.customer_id.eq(c.id))
        .join(Product::query(), |(_, s, p)| s.product_id.eq(p.id))
        .select(|(c, s, p)| {
            (
                c,
                p.name,
                p.organic,
                s.quantity.cast::<Decimal>() * p.price * (Decimal::ONE - s.discount),
            )
        })
        .cte("lines");
    for (customer, product, organic, amount) in context
        .fetch_all(&lines.order_by(|(.., amount)| amount.desc()))
        .await?
    {
        println!(
            "{customer:?} bought {product:?} (organic: {organic}) for {}",
            amount.normalize()
        );
    }
    Ok(())
}

#[tokio::main]
async fn main() -> std::process::ExitCode {
    let mut given = std::env::args_os().skip(1).map(PathBuf::from);
    let sample = |name| {
        [env!("CARGO_MANIFEST_DIR"), "examples", "files", name]
            .iter()
            .collect()
    };
    let paths = ["customers.csv", "sales.csv", "products.json"]
        .map(|name| given.next().unwrap_or_else(|| sample(name)));
    report(paths)
        .await
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(1, |()| 0)
        .into()
}
