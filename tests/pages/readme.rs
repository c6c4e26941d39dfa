//! The first sample of `README.md`.

use dsl::prelude::*;

#[derive(Table)]
struct Region {
    id: i64,
    name: String,
}
#[derive(Table)]
struct Customer {
    id: i64,
    region_id: i64,
    name: String,
}
#[derive(Table)]
struct Sale {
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
    id: i64,
    name: String,
}

fn northern_sales(conn: &dsl::rusqlite::Connection) -> dsl::Result<Vec<(String, String, i32)>> {
    let query = Region::query()
        .filter(|r| r.name.eq("North"))
        .join(Customer::query(), |(r, c)| c.region_id.eq(r.id))
        .join(Sale::query(), |(_, c, s)| s.customer_id.eq(c.id))
        .join(Line::query(), |(_, _, s, l)| l.sale_id.eq(s.id))
        .join(Product::query(), |(.., l, p)| l.product_id.eq(p.id))
        .order_by(|(.., p)| p.name.asc())
        .select(|(_, c, _, l, p)| (c.name, p.name, l.quantity));
    conn.fetch_all(&query)
}

#[test]
fn shows_this_code_and_its_sql() {
    let conn = dsl::rusqlite::Connection::open_in_memory().unwrap();
    // The statement is sent before its tables are missed.
    let sent = crate::last_sent(|| assert!(northern_sales(&conn).is_err()));
    crate::check("README.md", include_str!("readme.rs"), &[sent]);
}
