//! The 22 TPC-H queries of `examples/tpch`, beside the benchmark's own SQL.
//!
//! Three things cause most of the difference on MariaDB. In query 21 it tests a joined table's own filter after the query's, so
//! `NOT EXISTS` runs for 29,239 rows, where the reference runs it for 18,334. In query 1 we widen each decimal before `AVG`. And a
//! statement with a subquery is prepared anew on each run, which with its settings adds a round trip and about 0.15 ms on the
//! server.

#[path = "../../../../examples/tpch/queries.rs"]
mod queries;
#[path = "../../../../examples/tpch/reference.rs"]
mod reference;
#[path = "../../../../examples/tpch/schema.rs"]
mod schema;

use std::cell::RefCell;
use std::fmt::Debug;
use std::time::Duration;

use dsl::mysql_async::prelude::Queryable;
use dsl::prelude::*;
use dsl_benches::databases::{self, block_on};
use dsl_benches::measure::race_for;

enum Server {
    Postgres(Box<dsl::deadpool_postgres::Client>),
    MariaDb(RefCell<dsl::mysql_async::Conn>),
}

/// Evaluates a call on whichever connection it is.
macro_rules! on {
    ($server:expr, |$conn:ident| $call:expr) => {
        match $server {
            Server::Postgres($conn) => block_on($call).unwrap(),
            Server::MariaDb(conn) => {
                let $conn = &mut *conn.borrow_mut();
                block_on($call).unwrap()
            }
        }
    };
}

impl Server {
    fn send(&self, sql: &str) {
        match self {
            Self::Postgres(client) => drop(block_on(client.simple_query(sql)).unwrap()),
            Self::MariaDb(conn) => block_on(conn.borrow_mut().query_drop(sql)).unwrap(),
        }
    }
}

impl schema::Loader for Server {
    fn load<T: Table + dsl::Insertable<T>>(&mut self, rows: Vec<T>) {
        on!(&*self, |conn| conn.create_table::<T>());
        on!(&*self, |conn| conn.run(&T::insert(rows)));
    }
}

struct Racer {
    server: Server,
    ratios: Vec<f64>,
}

impl queries::Visitor for Racer {
    fn visit<R: Row + Debug>(&mut self, number: i32, query: SelectBuilder<R>) {
        let mut sql = reference::sql(number);
        // MariaDB 10.11 takes no column names after a subquery's alias.
        if number == 13 {
            sql = sql
                .replace("(c_custkey, c_count)", "")
                .replace("count(o_orderkey)", "count(o_orderkey) AS c_count");
        }
        let times = race_for(
            Duration::from_millis(700),
            &mut [
                ("reference", &mut || self.server.send(&sql)),
                ("dsl", &mut || {
                    drop(on!(&self.server, |conn| conn.fetch_all(&query)))
                }),
            ],
        );
        println!(
            "  Q{number:<2} {:>8.2} ms {:>6.2}x",
            times[0] * 1e3,
            times[1] / times[0]
        );
        self.ratios.push(times[1] / times[0]);
    }
}

pub fn run() {
    const TABLES: &str = "lineitem, orders, partsupp, part, customer, supplier, nation, region";
    let servers = [
        (
            "PostgreSQL",
            Server::Postgres(databases::postgres().into()),
            "VACUUM ANALYZE",
        ),
        (
            "MariaDB",
            Server::MariaDb(databases::mariadb().into()),
            "ANALYZE TABLE",
        ),
    ];
    for (name, mut server, analyze) in servers {
        println!("{name}");
        schema::load(&mut server);
        server.send(&schema::INDEXES.join(";"));
        server.send(&format!("{analyze} {TABLES}"));
        let mut racer = Racer {
            server,
            ratios: Vec::new(),
        };
        queries::each(&mut racer);
        let mean =
            racer.ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / racer.ratios.len() as f64;
        println!("  geometric mean {:.2}x", mean.exp());
    }
}
