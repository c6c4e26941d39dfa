//! Joins five tables on an in-memory SQLite database, and prints the SQL and the rows.

use dsl::prelude::*;

#[derive(Table)]
struct Region {
    #[dsl(primary_key)]
    id: i64,
    name: String,
}

#[derive(Table)]
struct Customer {
    #[dsl(primary_key)]
    id: i64,
    region_id: i64,
    name: String,
}

#[derive(Table)]
struct Sale {
    #[dsl(primary_key)]
    id: i64,
    customer_id: i64,
}

#[derive(Table)]
struct Line {
    sale_id: i64,
    product_id: i64,
    quantity: i32,
}

#[derive(Table)]
struct Product {
    #[dsl(primary_key)]
    id: i64,
    name: String,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let conn = dsl::rusqlite::Connection::open_in_memory()?;
    fill(&conn)?;

    let query = Region::query()
        .filter(|r| r.name.eq("North"))
        .join(Customer::query(), |(r, c)| c.region_id.eq(r.id))
        .join(Sale::query(), |(_, c, s)| s.customer_id.eq(c.id))
        .join(Line::query(), |(_, _, s, l)| l.sale_id.eq(s.id))
        .join(Product::query(), |(.., l, p)| l.product_id.eq(p.id))
        .order_by(|(.., p)| p.name.asc())
        .select(|(_, c, _, l, p)| (c.name, p.name, l.quantity));
    let rows: Vec<(String, String, i32)> = conn.fetch_all(&query)?;

    println!("{}\n", query.to_sql(Dialect::Sqlite)?);
    rows.iter().for_each(|row| println!("{row:?}"));
    Ok(())
}

fn fill(conn: &impl dsl::sqlite::Executor) -> dsl::Result<()> {
    conn.create_table::<Region>()?;
    conn.create_table::<Customer>()?;
    conn.create_table::<Sale>()?;
    conn.create_table::<Line>()?;
    conn.create_table::<Product>()?;

    let region = |(id, name): (i64, &str)| Region {
        id,
        name: name.into(),
    };
    let customer = |(id, region_id, name): (i64, i64, &str)| Customer {
        id,
        region_id,
        name: name.into(),
    };
    let sale = |(id, customer_id)| Sale { id, customer_id };
    let line = |(sale_id, product_id, quantity)| Line {
        sale_id,
        product_id,
        quantity,
    };
    let product = |(id, name): (i64, &str)| Product {
        id,
        name: name.into(),
    };
    conn.run(&Region::insert([(1, "North"), (2, "South")].map(region)))?;
    conn.run(&Customer::insert(
        [(1, 1, "Bakery"), (2, 1, "Cafe"), (3, 2, "Diner")].map(customer),
    ))?;
    conn.run(&Sale::insert([(1, 1), (2, 2), (3, 3)].map(sale)))?;
    conn.run(&Line::insert(
        [(1, 1, 20), (1, 3, 5), (2, 2, 8), (3, 2, 1)].map(line),
    ))?;
    conn.run(&Product::insert(
        [(1, "Flour"), (2, "Coffee"), (3, "Yeast")].map(product),
    ))?;
    Ok(())
}
