//! The TPC-H tables, filled by the `tpchgen` crate.

use chrono::NaiveDate;
use dsl::prelude::*;
use rust_decimal::Decimal;
use tpchgen::generators as generate;

pub const SCALE: f64 = 0.01;

pub const INDEXES: [&str; 3] = [
    "CREATE INDEX lineitem_part ON lineitem (l_partkey, l_suppkey)",
    "CREATE INDEX orders_customer ON orders (o_custkey)",
    "CREATE INDEX partsupp_supplier ON partsupp (ps_suppkey)",
];

#[derive(Table)]
pub struct Region {
    #[dsl(primary_key)]
    r_regionkey: i64,
    r_name: String,
}

#[derive(Table)]
pub struct Nation {
    #[dsl(primary_key)]
    n_nationkey: i64,
    n_name: String,
    n_regionkey: i64,
}

#[derive(Table)]
pub struct Part {
    #[dsl(primary_key)]
    p_partkey: i64,
    p_name: String,
    p_mfgr: String,
    p_brand: String,
    p_type: String,
    p_size: i32,
    p_container: String,
}

#[derive(Table)]
pub struct Supplier {
    #[dsl(primary_key)]
    s_suppkey: i64,
    s_name: String,
    s_address: String,
    s_nationkey: i64,
    s_phone: String,
    #[dsl(sql_type = "DECIMAL(15, 2)")]
    s_acctbal: Decimal,
    s_comment: String,
}

#[derive(Table)]
#[dsl(table = "partsupp")]
pub struct PartSupp {
    #[dsl(primary_key)]
    ps_partkey: i64,
    #[dsl(primary_key)]
    ps_suppkey: i64,
    ps_availqty: i32,
    #[dsl(sql_type = "DECIMAL(15, 2)")]
    ps_supplycost: Decimal,
}

#[derive(Table)]
pub struct Customer {
    #[dsl(primary_key)]
    c_custkey: i64,
    c_name: String,
    c_address: String,
    c_nationkey: i64,
    c_phone: String,
    #[dsl(sql_type = "DECIMAL(15, 2)")]
    c_acctbal: Decimal,
    c_mktsegment: String,
    c_comment: String,
}

#[derive(Table)]
#[dsl(table = "orders")]
pub struct Order {
    #[dsl(primary_key)]
    o_orderkey: i64,
    o_custkey: i64,
    o_orderstatus: String,
    #[dsl(sql_type = "DECIMAL(15, 2)")]
    o_totalprice: Decimal,
    o_orderdate: NaiveDate,
    o_orderpriority: String,
    o_shippriority: i32,
    o_comment: String,
}

#[derive(Table)]
#[dsl(table = "lineitem")]
pub struct LineItem {
    #[dsl(primary_key)]
    l_orderkey: i64,
    #[dsl(primary_key)]
    l_linenumber: i32,
    l_partkey: i64,
    l_suppkey: i64,
    #[dsl(sql_type = "DECIMAL(15, 2)")]
    l_quantity: Decimal,
    #[dsl(sql_type = "DECIMAL(15, 2)")]
    l_extendedprice: Decimal,
    #[dsl(sql_type = "DECIMAL(15, 2)")]
    l_discount: Decimal,
    #[dsl(sql_type = "DECIMAL(15, 2)")]
    l_tax: Decimal,
    l_returnflag: String,
    l_linestatus: String,
    l_shipdate: NaiveDate,
    l_commitdate: NaiveDate,
    l_receiptdate: NaiveDate,
    l_shipinstruct: String,
    l_shipmode: String,
}

pub trait Loader {
    fn load<T: Table + dsl::Insertable<T>>(&mut self, rows: Vec<T>);
}

/// Fills each field from the text of the generator's field with the same name.
macro_rules! rows {
    ($generator:ident => $table:ident { $($field:ident),+ }) => {
        generate::$generator::new(SCALE, 1, 1).iter().map(|row| $table { $($field: row.$field.to_string().parse().unwrap()),+ }).collect()
    };
}

pub fn load(loader: &mut impl Loader) {
    loader.load(rows!(RegionGenerator => Region { r_regionkey, r_name }));
    loader.load(rows!(NationGenerator => Nation { n_nationkey, n_name, n_regionkey }));
    loader.load(rows!(PartGenerator => Part { p_partkey, p_name, p_mfgr, p_brand, p_type, p_size, p_container }));
    loader.load(rows!(SupplierGenerator => Supplier { s_suppkey, s_name, s_address, s_nationkey, s_phone, s_acctbal, s_comment }));
    loader.load(
        rows!(PartSuppGenerator => PartSupp { ps_partkey, ps_suppkey, ps_availqty, ps_supplycost }),
    );
    loader.load(rows!(CustomerGenerator => Customer {
        c_custkey, c_name, c_address, c_nationkey, c_phone, c_acctbal, c_mktsegment, c_comment
    }));
    loader.load(rows!(OrderGenerator => Order {
        o_orderkey, o_custkey, o_orderstatus, o_totalprice, o_orderdate, o_orderpriority, o_shippriority, o_comment
    }));
    loader.load(rows!(LineItemGenerator => LineItem {
        l_orderkey, l_linenumber, l_partkey, l_suppkey, l_quantity, l_extendedprice, l_discount, l_tax,
        l_returnflag, l_linestatus, l_shipdate, l_commitdate, l_receiptdate, l_shipinstruct, l_shipmode
    }));
}
