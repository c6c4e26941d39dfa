//! What each customer bought, and with how many coupons.

use dsl::prelude::*;

#[derive(Table)]
pub struct Customer {
    #[dsl(primary_key)]
    id: i64,
    name: String,
}

#[derive(Table)]
pub struct Sale {
    #[dsl(primary_key)]
    id: i64,
    customer_id: i64,
}

#[derive(Table)]
pub struct Line {
    sale_id: i64,
    product_id: i64,
    quantity: i64,
}

#[derive(Table)]
pub struct Product {
    #[dsl(primary_key)]
    id: i64,
    name: String,
    cents: i64,
}

#[derive(Table)]
pub struct Coupon {
    #[dsl(primary_key)]
    sale_id: i64,
}

#[derive(Row, Debug, PartialEq)]
pub struct Spending {
    pub id: i64,
    pub customer: String,
    pub products: Option<String>,
    pub cents: Option<i64>,
    pub coupons: i64,
}

pub fn spending(least_cents: i64) -> SelectBuilder<Spending> {
    Customer::query()
        .join(Sale::query(), |(c, s)| s.customer_id.eq(c.id))
        .join(Line::query(), |(_, s, l)| l.sale_id.eq(s.id))
        .join(Product::query(), |(_, _, l, p)| l.product_id.eq(p.id))
        .left_join(Coupon::query(), |(_, s, _, _, k)| k.sale_id.eq(s.id))
        .select(|(c, _, l, p, k)| SpendingExprs {
            id: c.id,
            customer: c.name,
            products: p.name.string_agg_distinct(", "),
            cents: (l.quantity * p.cents).sum(),
            coupons: k.sale_id.count_distinct(),
        })
        .filter(|row| row.cents.ge(least_cents))
        .order_by(|row| row.cents.desc())
}

type Sample = (
    [Customer; 3],
    [Sale; 4],
    [Line; 5],
    [Product; 2],
    [Coupon; 1],
);

pub fn sample() -> Sample {
    (
        [(1, "Bakery"), (2, "Cafe"), (3, "Diner")].map(|(id, name)| Customer {
            id,
            name: name.into(),
        }),
        [(1, 1), (2, 1), (3, 2), (4, 3)].map(|(id, customer_id)| Sale { id, customer_id }),
        [(1, 1, 20), (1, 2, 1), (2, 1, 10), (3, 2, 8), (4, 1, 1)].map(
            |(sale_id, product_id, quantity)| Line {
                sale_id,
                product_id,
                quantity,
            },
        ),
        [(1, "Flour", 120), (2, "Coffee", 900)].map(|(id, name, cents)| Product {
            id,
            name: name.into(),
            cents,
        }),
        [Coupon { sale_id: 1 }],
    )
}
