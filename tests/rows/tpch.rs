//! The TPC-H examples, against the benchmark's own SQL.

use std::fmt::Debug;

use dsl::prelude::*;

use crate::support::{Db, Engine};

#[path = "../../examples/tpch/queries.rs"]
mod queries;
#[cfg(feature = "servers")]
#[path = "../../examples/tpch/reference.rs"]
mod reference;
#[path = "../../examples/tpch/schema.rs"]
mod schema;

/// Numbers agree to this fraction, since engines keep different digits of a quotient.
const TOLERANCE: f64 = 1e-9;
const CORRELATED: [i32; 6] = [2, 4, 17, 20, 21, 22];

impl schema::Loader for Db {
    fn load<T: Table + dsl::Insertable<T>>(&mut self, rows: Vec<T>) {
        Db::load(self, rows);
    }
}

fn loaded(engine: Engine) -> Db {
    let mut db = Db::open(engine);
    schema::load(&mut db);
    match db.dialect() {
        Dialect::DataFusion => {}
        Dialect::MariaDb | Dialect::MySql => db.execute(
            &(schema::INDEXES.join(";")
                + "; ANALYZE TABLE lineitem, orders, partsupp, part, customer, supplier"),
        ),
        Dialect::Postgres => db.execute(
            &(schema::INDEXES.join(";")
                + "; ANALYZE lineitem, orders, partsupp, part, customer, supplier, nation, region"),
        ),
        _ => db.execute(&(schema::INDEXES.join(";") + "; ANALYZE")),
    }
    db
}

/// A result as words, whatever its row type: text is split at the same signs on both sides.
type Words = Vec<Vec<String>>;

fn words(row: &str) -> Vec<String> {
    row.replace("Some(", " ")
        .split([' ', '(', ')', ',', '"'])
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

#[derive(Default)]
struct Results(Vec<Words>);

struct Runner<'a>(&'a mut Db, Results);

impl queries::Visitor for Runner<'_> {
    fn visit<R: Row + Debug>(&mut self, number: i32, query: SelectBuilder<R>) {
        let is_correlated = query
            .subqueries()
            .iter()
            .any(|subquery| subquery.correlation_depth > 0);
        assert_eq!(is_correlated, CORRELATED.contains(&number), "Q{number}");
        let mut run = |query| {
            self.0
                .rows(query)
                .iter()
                .map(|row| words(&format!("{row:?}")))
                .collect::<Words>()
        };
        let rows = run(query.clone());
        assert!(
            !rows.is_empty() && !rows.concat().contains(&"None".into()),
            "Q{number} is empty"
        );
        if is_correlated {
            assert_same(number, &run(query.decorrelate()), &rows);
        }
        self.1.0.push(rows);
    }
}

fn results(db: &mut Db) -> Vec<Words> {
    let mut runner = Runner(db, Results::default());
    queries::each(&mut runner);
    runner.1.0
}

fn assert_same(number: i32, found: &Words, expected: &Words) {
    let same = |(a, b): (&String, &String)| {
        a == b
            || a.parse::<f64>()
                .ok()
                .zip(b.parse::<f64>().ok())
                .is_some_and(|(a, b)| (a - b).abs() <= TOLERANCE * b.abs())
    };
    assert_eq!(found.len(), expected.len(), "Q{number}");
    for (found, expected) in found.iter().zip(expected) {
        assert!(
            found.len() == expected.len() && found.iter().zip(expected).all(same),
            "Q{number}: {found:?}, not {expected:?}"
        );
    }
}

#[cfg(any(feature = "servers", feature = "datafusion"))]
fn assert_all_same(found: &[Words], expected: &[Words]) {
    assert_eq!((found.len(), expected.len()), (22, 22));
    (1..)
        .zip(found.iter().zip(expected))
        .for_each(|(number, (found, expected))| assert_same(number, found, expected));
}

#[test]
fn a_six_table_join_matches_hand_written_sql() {
    use schema::*;
    let mut db = loaded(Engine::Sqlite);
    let query = Region::query()
        .filter(|r| r.r_name.eq("ASIA"))
        .join(Nation::query(), |(r, n)| n.n_regionkey.eq(r.r_regionkey))
        .join(Customer::query(), |(_, n, c)| {
            c.c_nationkey.eq(n.n_nationkey)
        })
        .join(
            Order::query().filter(|o| o.o_orderstatus.eq("F")),
            |(.., c, o)| o.o_custkey.eq(c.c_custkey),
        )
        .join(LineItem::query(), |(.., o, l)| {
            l.l_orderkey.eq(o.o_orderkey)
        })
        .left_join(Part::query().filter(|p| p.p_size.gt(25)), |(.., l, p)| {
            p.p_partkey.eq(l.l_partkey)
        })
        .order_by(|(.., l, _)| (l.l_orderkey, l.l_linenumber))
        .select(|(_, n, c, _, l, p)| (n.n_name, c.c_name, l.l_orderkey, p.p_name));
    let found = db.rows(query);
    #[allow(
        irrefutable_let_patterns,
        reason = "it is the only engine without features"
    )]
    let Db::Sqlite(conn) = &db else {
        panic!("another engine")
    };
    let sql = "SELECT n_name, c_name, l_orderkey, p_name FROM region, nation, customer, orders, lineitem
        LEFT JOIN part ON p_partkey = l_partkey AND p_size > 25
        WHERE r_name = 'ASIA' AND n_regionkey = r_regionkey AND c_nationkey = n_nationkey AND o_custkey = c_custkey AND o_orderstatus = 'F' AND l_orderkey = o_orderkey
        ORDER BY l_orderkey, l_linenumber";
    let expected: Vec<_> = conn
        .prepare(sql)
        .unwrap()
        .query_map([], |row| row.try_into())
        .unwrap()
        .map(Result::unwrap)
        .collect();
    assert!(found.len() > 5000);
    assert_eq!(found, expected);
}

/// With servers, the next test covers this.
#[cfg(not(feature = "servers"))]
#[test]
fn each_query_has_rows_and_keeps_them_decorrelated() {
    assert_eq!(results(&mut loaded(Engine::Sqlite)).len(), 22);
}

#[cfg(feature = "servers")]
#[test]
fn every_database_gives_the_reference_rows() {
    let mut db = loaded(Engine::Postgres);
    let Db::Postgres(server) = &db else {
        panic!("another engine")
    };
    let reference = |number: i32| {
        let sql = reference::sql(number);
        let messages = crate::support::block_on(server.client.simple_query(&sql)).unwrap();
        let rows = messages.iter().filter_map(|message| {
            if let dsl::tokio_postgres::SimpleQueryMessage::Row(row) = message {
                Some(row)
            } else {
                None
            }
        });
        rows.map(|row| {
            (0..row.len())
                .flat_map(|at| words(row.get(at).unwrap()))
                .collect()
        })
        .collect()
    };
    let expected: Vec<Words> = (1..=22).map(reference).collect();
    assert_all_same(&results(&mut db), &expected);
    for engine in [Engine::Sqlite, Engine::MariaDb] {
        assert_all_same(&results(&mut loaded(engine)), &expected);
    }
}

#[cfg(feature = "datafusion")]
#[test]
fn datafusion_gives_the_rows_of_sqlite() {
    assert_all_same(
        &results(&mut loaded(Engine::DataFusion)),
        &results(&mut loaded(Engine::Sqlite)),
    );
}
