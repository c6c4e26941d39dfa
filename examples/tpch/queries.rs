//! The 22 TPC-H queries. They use the benchmark's validation parameters, except that Q11's fraction
//! follows the scale, and Q8 and Q17 name a nation and parts that have sales at this scale.

use std::fmt::Debug;

use chrono::NaiveDate;
use dsl::prelude::*;
use rust_decimal::Decimal;

use super::schema::*;

pub trait Visitor {
    fn visit<R: Row + Debug>(&mut self, number: i32, query: SelectBuilder<R>);
}

pub fn each(visitor: &mut impl Visitor) {
    macro_rules! visit {
        ($($number:literal $query:ident),+) => { $(visitor.visit($number, $query());)+ };
    }
    visit!(1 q1, 2 q2, 3 q3, 4 q4, 5 q5, 6 q6, 7 q7, 8 q8, 9 q9, 10 q10, 11 q11);
    visit!(12 q12, 13 q13, 14 q14, 15 q15, 16 q16, 17 q17, 18 q18, 19 q19, 20 q20, 21 q21, 22 q22);
}

fn date(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

fn decimal(text: &str) -> Decimal {
    text.parse().unwrap()
}

fn revenue(l: LineItemColumns) -> Expr<Decimal> {
    l.l_extendedprice * (Decimal::ONE - l.l_discount)
}

fn within(day: Column<NaiveDate>, start: &str, months: i32) -> Expr<bool> {
    day.ge(date(start))
        .and(day.lt(lit(date(start)).add_months(months)))
}

fn nations_of(region: &str) -> SelectBuilder<Nation> {
    Nation::query()
        .join(Region::query().filter(|r| r.r_name.eq(region)), |(n, r)| {
            n.n_regionkey.eq(r.r_regionkey)
        })
        .select(|(n, _)| n)
}

fn suppliers_in(nation: &str) -> SelectBuilder<Supplier> {
    Supplier::query()
        .join(Nation::query().filter(|n| n.n_name.eq(nation)), |(s, n)| {
            s.s_nationkey.eq(n.n_nationkey)
        })
        .select(|(s, _)| s)
}

/// Pricing summary report.
fn q1() -> SelectBuilder<impl Row + Debug> {
    LineItem::query()
        .filter(|l| l.l_shipdate.le(lit(date("1998-12-01")).add_days(-90)))
        .select(|l| {
            let sums = (
                l.l_quantity.sum(),
                l.l_extendedprice.sum(),
                revenue(l).sum(),
                (revenue(l) * (Decimal::ONE + l.l_tax)).sum(),
            );
            let means = (
                l.l_quantity.avg(),
                l.l_extendedprice.avg(),
                l.l_discount.avg(),
            );
            (l.l_returnflag, l.l_linestatus, sums, means, count())
        })
        .order_by(|(flag, status, ..)| (flag, status))
}

/// Minimum cost supplier.
fn q2() -> SelectBuilder<impl Row + Debug> {
    let offers = PartSupp::query()
        .join(Supplier::query(), |(ps, s)| ps.ps_suppkey.eq(s.s_suppkey))
        .join(nations_of("EUROPE"), |(_, s, n)| {
            s.s_nationkey.eq(n.n_nationkey)
        });
    let parts = Part::query().filter(|p| p.p_size.eq(15).and(p.p_type.ends_with("BRASS")));
    offers
        .clone()
        .join(parts, |(ps, _, _, p)| ps.ps_partkey.eq(p.p_partkey))
        .filter(|(ps, _, _, p)| {
            let rivals = offers.filter(|(rival, ..)| rival.ps_partkey.eq(p.p_partkey));
            ps.ps_supplycost.eq(rivals
                .select(|(rival, ..)| rival.ps_supplycost.min())
                .scalar())
        })
        .order_by(|(_, s, n, p)| (s.s_acctbal.desc(), n.n_name, s.s_name, p.p_partkey))
        .select(|(_, s, n, p)| {
            (
                s.s_acctbal,
                s.s_name,
                n.n_name,
                p.p_partkey,
                p.p_mfgr,
                s.s_address,
                s.s_phone,
                s.s_comment,
            )
        })
        .limit(100)
}

/// Shipping priority.
fn q3() -> SelectBuilder<impl Row + Debug> {
    let day = date("1995-03-15");
    Customer::query()
        .filter(|c| c.c_mktsegment.eq("BUILDING"))
        .join(
            Order::query().filter(|o| o.o_orderdate.lt(day)),
            |(c, o)| o.o_custkey.eq(c.c_custkey),
        )
        .join(
            LineItem::query().filter(|l| l.l_shipdate.gt(day)),
            |(_, o, l)| l.l_orderkey.eq(o.o_orderkey),
        )
        .select(|(_, o, l)| {
            (
                l.l_orderkey,
                revenue(l).sum(),
                o.o_orderdate,
                o.o_shippriority,
            )
        })
        .order_by(|(_, revenue, ordered, _)| (revenue.desc(), ordered))
        .limit(10)
}

/// Order priority checking.
fn q4() -> SelectBuilder<impl Row + Debug> {
    let late = LineItem::query().filter(|l| l.l_commitdate.lt(l.l_receiptdate));
    Order::query()
        .filter(|o| within(o.o_orderdate, "1993-07-01", 3))
        .filter(|o| late.filter(|l| l.l_orderkey.eq(o.o_orderkey)).exists())
        .select(|o| (o.o_orderpriority, count()))
        .order_by(|(priority, _)| priority)
}

/// Local supplier volume.
fn q5() -> SelectBuilder<impl Row + Debug> {
    Customer::query()
        .join(
            Order::query().filter(|o| within(o.o_orderdate, "1994-01-01", 12)),
            |(c, o)| o.o_custkey.eq(c.c_custkey),
        )
        .join(LineItem::query(), |(_, o, l)| l.l_orderkey.eq(o.o_orderkey))
        .join(Supplier::query(), |(c, _, l, s)| {
            l.l_suppkey
                .eq(s.s_suppkey)
                .and(c.c_nationkey.eq(s.s_nationkey))
        })
        .join(nations_of("ASIA"), |(.., s, n)| {
            s.s_nationkey.eq(n.n_nationkey)
        })
        .select(|(_, _, l, _, n)| (n.n_name, revenue(l).sum()))
        .order_by(|(_, revenue)| revenue.desc())
}

/// Forecasting revenue change.
fn q6() -> SelectBuilder<impl Row + Debug> {
    LineItem::query()
        .filter(|l| within(l.l_shipdate, "1994-01-01", 12))
        .filter(|l| {
            l.l_discount
                .between(decimal("0.05"), decimal("0.07"))
                .and(l.l_quantity.lt(decimal("24")))
        })
        .select(|l| (l.l_extendedprice * l.l_discount).sum())
}

/// Volume shipping.
fn q7() -> SelectBuilder<impl Row + Debug> {
    let nations = Nation::query().filter(|n| n.n_name.is_in(["FRANCE", "GERMANY"]));
    LineItem::query()
        .filter(|l| within(l.l_shipdate, "1995-01-01", 24))
        .join(Supplier::query(), |(l, s)| l.l_suppkey.eq(s.s_suppkey))
        .join(Order::query(), |(l, _, o)| l.l_orderkey.eq(o.o_orderkey))
        .join(Customer::query(), |(.., o, c)| o.o_custkey.eq(c.c_custkey))
        .join(nations.clone(), |(_, s, .., from)| {
            s.s_nationkey.eq(from.n_nationkey)
        })
        .join(nations, |(.., c, from, to)| {
            c.c_nationkey
                .eq(to.n_nationkey)
                .and(to.n_name.ne(from.n_name))
        })
        .select(|(l, .., from, to)| {
            (
                from.n_name,
                to.n_name,
                l.l_shipdate.year(),
                revenue(l).sum(),
            )
        })
        .order_by(|(from, to, year, _)| (from, to, year))
}

/// National market share.
fn q8() -> SelectBuilder<impl Row + Debug> {
    Part::query()
        .filter(|p| p.p_type.eq("ECONOMY ANODIZED STEEL"))
        .join(LineItem::query(), |(p, l)| l.l_partkey.eq(p.p_partkey))
        .join(
            Order::query().filter(|o| within(o.o_orderdate, "1995-01-01", 24)),
            |(_, l, o)| l.l_orderkey.eq(o.o_orderkey),
        )
        .join(Customer::query(), |(.., o, c)| o.o_custkey.eq(c.c_custkey))
        .join(nations_of("AMERICA"), |(.., c, market)| {
            c.c_nationkey.eq(market.n_nationkey)
        })
        .join(Supplier::query(), |(_, l, .., s)| {
            l.l_suppkey.eq(s.s_suppkey)
        })
        .join(Nation::query(), |(.., s, origin)| {
            s.s_nationkey.eq(origin.n_nationkey)
        })
        .select(|(_, l, o, .., origin)| {
            let canadian = when(origin.n_name.eq("CANADA"), revenue(l)).otherwise(Decimal::ZERO);
            (o.o_orderdate.year(), canadian.sum() / revenue(l).sum())
        })
        .order_by(|(year, _)| year)
}

/// Product type profit measure.
fn q9() -> SelectBuilder<impl Row + Debug> {
    Part::query()
        .filter(|p| p.p_name.contains("green"))
        .join(LineItem::query(), |(p, l)| l.l_partkey.eq(p.p_partkey))
        .join(PartSupp::query(), |(_, l, ps)| {
            ps.ps_partkey
                .eq(l.l_partkey)
                .and(ps.ps_suppkey.eq(l.l_suppkey))
        })
        .join(Order::query(), |(_, l, _, o)| l.l_orderkey.eq(o.o_orderkey))
        .join(Supplier::query(), |(_, l, .., s)| {
            l.l_suppkey.eq(s.s_suppkey)
        })
        .join(Nation::query(), |(.., s, n)| {
            s.s_nationkey.eq(n.n_nationkey)
        })
        .select(|(_, l, ps, o, _, n)| {
            (
                n.n_name,
                o.o_orderdate.year(),
                (revenue(l) - ps.ps_supplycost * l.l_quantity).sum(),
            )
        })
        .order_by(|(nation, year, _)| (nation, year.desc()))
}

/// Returned item reporting.
fn q10() -> SelectBuilder<impl Row + Debug> {
    Customer::query()
        .join(
            Order::query().filter(|o| within(o.o_orderdate, "1993-10-01", 3)),
            |(c, o)| o.o_custkey.eq(c.c_custkey),
        )
        .join(
            LineItem::query().filter(|l| l.l_returnflag.eq("R")),
            |(_, o, l)| l.l_orderkey.eq(o.o_orderkey),
        )
        .join(Nation::query(), |(c, .., n)| {
            c.c_nationkey.eq(n.n_nationkey)
        })
        .select(|(c, _, l, n)| {
            (
                c.c_custkey,
                c.c_name,
                revenue(l).sum(),
                c.c_acctbal,
                n.n_name,
                c.c_address,
                c.c_phone,
                c.c_comment,
            )
        })
        .order_by(|(_, _, revenue, ..)| revenue.desc())
        .limit(20)
}

/// Important stock identification.
fn q11() -> SelectBuilder<impl Row + Debug> {
    let stock = PartSupp::query()
        .join(suppliers_in("GERMANY"), |(ps, s)| {
            ps.ps_suppkey.eq(s.s_suppkey)
        })
        .select(|(ps, _)| {
            (
                ps.ps_partkey,
                ps.ps_supplycost * ps.ps_availqty.cast::<Decimal>(),
            )
        });
    let threshold = stock
        .clone()
        .select(|(_, value)| value.sum() * decimal("0.01"))
        .scalar();
    stock
        .select(|(part, value)| (part, value.sum()))
        .filter(|(_, value)| value.gt(threshold))
        .order_by(|(_, value)| value.desc())
}

/// Shipping modes and order priority.
fn q12() -> SelectBuilder<impl Row + Debug> {
    LineItem::query()
        .filter(|l| {
            l.l_shipmode
                .is_in(["MAIL", "SHIP"])
                .and(within(l.l_receiptdate, "1994-01-01", 12))
        })
        .filter(|l| {
            l.l_shipdate
                .lt(l.l_commitdate)
                .and(l.l_commitdate.lt(l.l_receiptdate))
        })
        .join(Order::query(), |(l, o)| l.l_orderkey.eq(o.o_orderkey))
        .select(|(l, o)| {
            let is_high = o.o_orderpriority.is_in(["1-URGENT", "2-HIGH"]);
            (
                l.l_shipmode,
                when(is_high.clone(), 1).otherwise(0).sum(),
                when(is_high, 0).otherwise(1).sum(),
            )
        })
        .order_by(|(mode, ..)| mode)
}

/// Customer distribution.
fn q13() -> SelectBuilder<impl Row + Debug> {
    Customer::query()
        .left_join(
            Order::query().filter(|o| !o.o_comment.like("%special%requests%")),
            |(c, o)| o.o_custkey.eq(c.c_custkey),
        )
        .select(|(c, o)| (c.c_custkey, o.o_orderkey.count()))
        .select(|(_, orders)| (orders, count()))
        .order_by(|(orders, customers)| (customers.desc(), orders.desc()))
}

/// Promotion effect.
fn q14() -> SelectBuilder<impl Row + Debug> {
    LineItem::query()
        .filter(|l| within(l.l_shipdate, "1995-09-01", 1))
        .join(Part::query(), |(l, p)| l.l_partkey.eq(p.p_partkey))
        .select(|(l, p)| {
            let promoted = when(p.p_type.starts_with("PROMO"), revenue(l)).otherwise(Decimal::ZERO);
            Decimal::ONE_HUNDRED * promoted.sum() / revenue(l).sum()
        })
}

/// Top supplier.
fn q15() -> SelectBuilder<impl Row + Debug> {
    let totals = LineItem::query()
        .filter(|l| within(l.l_shipdate, "1996-01-01", 3))
        .select(|l| (l.l_suppkey, revenue(l).sum()))
        .cte("revenue");
    let best = totals.clone().select(|(_, total)| total.max()).scalar();
    Supplier::query()
        .join(totals, |(s, (supplier, total))| {
            s.s_suppkey.eq(supplier).and(total.eq(best))
        })
        .order_by(|(s, _)| s.s_suppkey)
        .select(|(s, (_, total))| (s.s_suppkey, s.s_name, s.s_address, s.s_phone, total))
}

/// Parts and supplier relationship.
fn q16() -> SelectBuilder<impl Row + Debug> {
    let complained_of = Supplier::query()
        .filter(|s| s.s_comment.like("%Customer%Complaints%"))
        .select(|s| s.s_suppkey);
    Part::query()
        .filter(|p| {
            p.p_brand
                .ne("Brand#45")
                .and(!p.p_type.starts_with("MEDIUM POLISHED"))
        })
        .filter(|p| p.p_size.is_in([49, 14, 23, 45, 19, 3, 36, 9]))
        .join(
            PartSupp::query().filter(|ps| ps.ps_suppkey.not_in(complained_of)),
            |(p, ps)| ps.ps_partkey.eq(p.p_partkey),
        )
        .select(|(p, ps)| {
            (
                p.p_brand,
                p.p_type,
                p.p_size,
                ps.ps_suppkey.count_distinct(),
            )
        })
        .order_by(|(brand, kind, size, suppliers)| (suppliers.desc(), brand, kind, size))
}

/// Small-quantity-order revenue.
fn q17() -> SelectBuilder<impl Row + Debug> {
    Part::query()
        .filter(|p| p.p_brand.eq("Brand#13").and(p.p_container.eq("JUMBO PKG")))
        .join(LineItem::query(), |(p, l)| l.l_partkey.eq(p.p_partkey))
        .filter(|(p, l)| {
            let same_part = LineItem::query().filter(|other| other.l_partkey.eq(p.p_partkey));
            l.l_quantity.lt(same_part
                .select(|other| decimal("0.2") * other.l_quantity.avg())
                .scalar())
        })
        .select(|(_, l)| l.l_extendedprice.sum() / decimal("7"))
}

/// Large volume customer.
fn q18() -> SelectBuilder<impl Row + Debug> {
    let large = LineItem::query()
        .select(|l| (l.l_orderkey, l.l_quantity.sum()))
        .filter(|(_, quantity)| quantity.gt(decimal("300")))
        .select(|(order, _)| order);
    Customer::query()
        .join(
            Order::query().filter(|o| o.o_orderkey.is_in(large)),
            |(c, o)| o.o_custkey.eq(c.c_custkey),
        )
        .join(LineItem::query(), |(_, o, l)| l.l_orderkey.eq(o.o_orderkey))
        .select(|(c, o, l)| {
            (
                c.c_name,
                c.c_custkey,
                o.o_orderkey,
                o.o_orderdate,
                o.o_totalprice,
                l.l_quantity.sum(),
            )
        })
        .order_by(|(.., ordered, price, _)| (price.desc(), ordered))
        .limit(100)
}

/// Discounted revenue.
fn q19() -> SelectBuilder<impl Row + Debug> {
    let offers = [
        ("Brand#12", ["SM CASE", "SM BOX", "SM PACK", "SM PKG"], 1, 5),
        (
            "Brand#23",
            ["MED BAG", "MED BOX", "MED PKG", "MED PACK"],
            10,
            10,
        ),
        (
            "Brand#34",
            ["LG CASE", "LG BOX", "LG PACK", "LG PKG"],
            20,
            15,
        ),
    ];
    LineItem::query()
        .filter(|l| {
            l.l_shipmode
                .is_in(["AIR", "AIR REG"])
                .and(l.l_shipinstruct.eq("DELIVER IN PERSON"))
        })
        .join(Part::query(), |(l, p)| l.l_partkey.eq(p.p_partkey))
        .filter(|(l, p)| {
            any(offers.map(|(brand, containers, quantity, size)| {
                let quantity = l
                    .l_quantity
                    .between(Decimal::from(quantity), Decimal::from(quantity + 10));
                all([
                    p.p_brand.eq(brand),
                    p.p_container.is_in(containers),
                    quantity,
                    p.p_size.between(1, size),
                ])
            }))
        })
        .select(|(l, _)| revenue(l).sum())
}

/// Potential part promotion.
fn q20() -> SelectBuilder<impl Row + Debug> {
    let forest = Part::query()
        .filter(|p| p.p_name.starts_with("forest"))
        .select(|p| p.p_partkey);
    let overstocked = PartSupp::query()
        .filter(|ps| ps.ps_partkey.is_in(forest))
        .filter(|ps| {
            let shipped = LineItem::query()
                .filter(|l| {
                    l.l_partkey
                        .eq(ps.ps_partkey)
                        .and(l.l_suppkey.eq(ps.ps_suppkey))
                })
                .filter(|l| within(l.l_shipdate, "1994-01-01", 12));
            ps.ps_availqty.cast::<Decimal>().gt(shipped
                .select(|l| decimal("0.5") * l.l_quantity.sum())
                .scalar())
        });
    suppliers_in("CANADA")
        .filter(|s| s.s_suppkey.is_in(overstocked.select(|ps| ps.ps_suppkey)))
        .order_by(|s| s.s_name)
        .select(|s| (s.s_name, s.s_address))
}

/// Suppliers who kept orders waiting.
fn q21() -> SelectBuilder<impl Row + Debug> {
    let is_late = |l: LineItemColumns| l.l_receiptdate.gt(l.l_commitdate);
    let from_others = |l: LineItemColumns| {
        LineItem::query().filter(|other| {
            other
                .l_orderkey
                .eq(l.l_orderkey)
                .and(other.l_suppkey.ne(l.l_suppkey))
        })
    };
    suppliers_in("SAUDI ARABIA")
        .join(LineItem::query().filter(is_late), |(s, l)| {
            l.l_suppkey.eq(s.s_suppkey)
        })
        .join(
            Order::query().filter(|o| o.o_orderstatus.eq("F")),
            |(_, l, o)| l.l_orderkey.eq(o.o_orderkey),
        )
        .filter(|(_, l, _)| {
            from_others(l)
                .exists()
                .and(!from_others(l).filter(is_late).exists())
        })
        .select(|(s, ..)| (s.s_name, count()))
        .order_by(|(name, waits)| (waits.desc(), name))
        .limit(100)
}

/// Global sales opportunity.
fn q22() -> SelectBuilder<impl Row + Debug> {
    let country = |c: CustomerColumns| c.c_phone.substring(1, 2);
    let abroad =
        Customer::query().filter(|c| country(c).is_in(["13", "31", "23", "29", "30", "18", "17"]));
    let usual = abroad
        .clone()
        .filter(|c| c.c_acctbal.gt(Decimal::ZERO))
        .select(|c| c.c_acctbal.avg())
        .scalar();
    abroad
        .filter(|c| {
            c.c_acctbal.gt(usual).and(
                !Order::query()
                    .filter(|o| o.o_custkey.eq(c.c_custkey))
                    .exists(),
            )
        })
        .select(|c| (country(c), count(), c.c_acctbal.sum()))
        .order_by(|(country, ..)| country)
}
