//! Revenue by region and month, with the empty months, subtotals, a median, and each region's best customer.

use chrono::NaiveDate;
use dsl::prelude::*;

#[derive(Table)]
pub struct Region {
    #[dsl(primary_key)]
    id: i64,
    #[dsl(unique)]
    name: String,
}

#[derive(Table)]
pub struct Customer {
    #[dsl(primary_key)]
    id: i64,
    #[dsl(references = Region)]
    region_id: i64,
    name: String,
}

#[derive(Table)]
pub struct Sale {
    #[dsl(primary_key)]
    id: i64,
    #[dsl(references = Customer)]
    customer_id: i64,
    day: NaiveDate,
    cents: i64,
}

/// A sale, with who made it and where.
#[derive(Row)]
#[expect(dead_code, reason = "only later steps read it")]
struct Sold {
    region: String,
    customer_id: i64,
    customer: String,
    month: NaiveDate,
    cents: i64,
}

/// A line with no month is its region's subtotal, and the one with no region is the grand total.
#[derive(Row, Debug, PartialEq)]
pub struct Line {
    pub region: Option<String>,
    pub month: Option<NaiveDate>,
    pub revenue: i64,
    pub median_sale: Option<f64>,
    pub best_customer: Option<String>,
}

/// `first` is the first day of a month.
pub fn revenue(first: NaiveDate, months: i32) -> SelectBuilder<Line> {
    let sold = Sale::query()
        .join(Customer::query(), |(s, c)| s.belongs_to(c))
        .join(Region::query(), |(_, c, r)| c.belongs_to(r))
        .filter(|(s, ..)| s.day.ge(first).and(s.day.lt(lit(first).add_months(months))))
        .select(|(s, c, r)| SoldExprs {
            region: r.name,
            customer_id: c.id,
            customer: c.name,
            month: s.day.start_of_month(),
            cents: s.cents,
        })
        .cte("sold");

    let best_customers = sold
        .clone()
        .select(|s| (s.region, s.customer_id, s.customer, s.cents.sum()))
        .order_by(|(_, id, _, cents)| (cents.desc(), id))
        .distinct_on(|(region, ..)| region)
        .select(|(region, _, customer, _)| (region, customer));

    let calendar = dsl::series(0, months - 1).select(|n| lit(first).add_months(n));

    Region::query()
        .cross_join(calendar)
        .left_join(sold, |(r, month, s)| {
            s.region.eq(r.name).and(s.month.eq(month))
        })
        .select(|(r, month, s)| {
            (
                dsl::rollup((r.name, month)),
                s.cents.sum(),
                s.cents.median(),
            )
        })
        .left_join(best_customers, |((region, _), _, _, (best_of, _))| {
            region.eq(best_of)
        })
        .select(
            |((region, month), cents, median_sale, (_, best_customer))| LineExprs {
                region,
                month,
                revenue: cents.coalesce(0),
                median_sale,
                best_customer,
            },
        )
        .order_by(|line| {
            (
                line.region.asc().nulls_last(),
                line.month.asc().nulls_last(),
            )
        })
}

pub fn date(month: u32, day: u32) -> NaiveDate {
    NaiveDate::from_ymd_opt(2024, month, day).expect("a date of 2024")
}

pub fn sample() -> ([Region; 3], [Customer; 3], [Sale; 7]) {
    let regions = [(1, "North"), (2, "South"), (3, "West")];
    let customers = [(1, 1, "Bakery"), (2, 1, "Cafe"), (3, 2, "Diner")];
    let sales = [
        (1, 1, date(1, 5), 1_000),
        (2, 2, date(1, 31), 2_500),
        (3, 1, date(3, 1), 900),
        (4, 1, date(3, 9), 700),
        (5, 1, date(3, 30), 100),
        (6, 3, date(2, 29), 4_000),
        (7, 2, date(4, 1), 9_000),
    ];
    (
        regions.map(|(id, name)| Region {
            id,
            name: name.into(),
        }),
        customers.map(|(id, region_id, name)| Customer {
            id,
            region_id,
            name: name.into(),
        }),
        sales.map(|(id, customer_id, day, cents)| Sale {
            id,
            customer_id,
            day,
            cents,
        }),
    )
}
