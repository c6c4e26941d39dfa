//! A report with an inferred GROUP BY, on an in-memory SQLite database.

mod query;

use dsl::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let conn = dsl::rusqlite::Connection::open_in_memory()?;
    let (customers, sales, lines, products, coupons) = query::sample();
    conn.create_table::<query::Customer>()?;
    conn.create_table::<query::Sale>()?;
    conn.create_table::<query::Line>()?;
    conn.create_table::<query::Product>()?;
    conn.create_table::<query::Coupon>()?;
    conn.run(&query::Customer::insert(customers))?;
    conn.run(&query::Sale::insert(sales))?;
    conn.run(&query::Line::insert(lines))?;
    conn.run(&query::Product::insert(products))?;
    conn.run(&query::Coupon::insert(coupons))?;

    let report = query::spending(1_000);
    println!("{}\n", report.to_sql(Dialect::Sqlite)?);
    conn.fetch_all(&report)?
        .iter()
        .for_each(|row| println!("{row:?}"));
    Ok(())
}
