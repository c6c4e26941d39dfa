//! Prints a report and its SQL, from an in-memory SQLite database. The tests run it on the other engines.

mod query;

use dsl::prelude::*;
use query::{Customer, Region, Sale};

fn main() -> dsl::Result<()> {
    let conn = dsl::rusqlite::Connection::open_in_memory()?;
    let (regions, customers, sales) = query::sample();
    conn.create_table::<Region>()?;
    conn.create_table::<Customer>()?;
    conn.create_table::<Sale>()?;
    conn.run(&Region::insert(regions))?;
    conn.run(&Customer::insert(customers))?;
    conn.run(&Sale::insert(sales))?;

    let report = query::revenue(query::date(1, 1), 3);
    println!("{}\n", report.to_sql(Dialect::Sqlite)?);
    for line in conn.fetch_all(&report)? {
        println!("{line:?}");
    }
    Ok(())
}
