//! Plain against rewritten queries on PostgreSQL.

use dsl::prelude::*;
use dsl_benches::databases::{self, block_on};
use dsl_benches::measure::report;
use dsl_benches::shapes::tables::{TableA, TableB};

pub fn run() {
    let client = databases::postgres();
    let fill = |children: u32| {
        let rows = format!(
            "INSERT INTO table_b SELECT n, n % 1000, MD5(n::TEXT), n::INT8 * 7919 % 100003, 0 FROM GENERATE_SERIES(1, {children}) n"
        );
        block_on(client.batch_execute(&format!("DELETE FROM table_a WHERE id >= 1000; TRUNCATE table_b; {rows}; ANALYZE table_a, table_b"))).unwrap();
    };
    let compare = |title: &str,
                   plain: SelectBuilder<(i64, Option<i64>)>,
                   rewrite: fn(SelectBuilder<(i64, Option<i64>)>) -> _| {
        let fetch = |query: &SelectBuilder<_>| block_on(client.fetch_all(query)).unwrap();
        let rewritten = rewrite(plain.clone());
        assert_eq!(fetch(&plain), fetch(&rewritten));
        report(
            title,
            &mut [
                ("rewritten", &mut || drop(fetch(&rewritten))),
                ("plain", &mut || drop(fetch(&plain))),
            ],
        );
    };
    let latest = |parents: SelectBuilder<TableA>| {
        let of = |a: dsl_benches::shapes::tables::TableAColumns| {
            TableB::query()
                .filter(|b| b.parent.eq(a.id))
                .order_by(|b| b.score.desc())
        };
        parents
            .order_by(|a| a.id)
            .select(|a| (a.id, of(a).select(|b| b.id).limit(1).scalar()))
    };

    fill(100_000);
    compare(
        "latest of 100,000 children for 1,000 parents, no index",
        latest(TableA::query()),
        SelectBuilder::decorrelate,
    );
    block_on(client.batch_execute("CREATE INDEX by_parent ON table_b (parent, score)")).unwrap();
    compare(
        "the same for 10 parents, with an index",
        latest(TableA::query().filter(|a| a.id.lt(10))),
        SelectBuilder::decorrelate,
    );

    fill(300_000);
    let ordered = TableA::query()
        .filter(|a| a.id.eq(7))
        .join(TableB::query().order_by(|b| b.name), |(a, b)| {
            b.id.eq(a.parent)
        });
    compare(
        "a joined table of 300,000 rows with an order and no limit",
        ordered.select(|(a, b)| (a.id, b.parent.nullable())),
        SelectBuilder::optimize,
    );
}
