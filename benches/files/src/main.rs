//! Joins two CSV files on DataFusion, from registering them to the last decoded row.
//!
//! `register_file` first reads each file to check every value, so each is parsed twice. That is paid once, however many queries
//! follow, and has no hot spot beside the CSV reader. Decoding the rows takes about 15% of the CPU time.

#[allow(dead_code, reason = "the other benchmarks use the rest")]
#[path = "../../src/measure.rs"]
mod measure;

use std::io::Write;
use std::path::Path;

use dsl::datafusion::prelude::SessionContext;
use dsl::prelude::*;
use measure::{peak_growth, report};

#[derive(Table)]
struct Customer {
    id: i64,
    name: String,
}

#[derive(Table)]
struct Sale {
    customer_id: i64,
    total: i64,
}

fn write(path: &Path, header: &str, lines: impl Iterator<Item = String>) -> u64 {
    let mut file = std::io::BufWriter::new(std::fs::File::create(path).unwrap());
    std::iter::once(header.to_owned())
        .chain(lines)
        .for_each(|line| writeln!(file, "{line}").unwrap());
    file.into_inner().unwrap().metadata().unwrap().len()
}

async fn join(customers: &Path, sales: &Path) -> usize {
    let context = SessionContext::new();
    context.register_file::<Customer>(customers).await.unwrap();
    context.register_file::<Sale>(sales).await.unwrap();
    let mut rows = context
        .fetch_stream(&Customer::query().join(Sale::query(), |(c, s)| s.customer_id.eq(c.id)))
        .await
        .unwrap();
    let mut count = 0;
    while let Some(row) = rows.next().await {
        std::hint::black_box(row.unwrap());
        count += 1;
    }
    count
}

async fn join_in_sql(customers: &Path, sales: &Path) -> usize {
    let context = SessionContext::new();
    for (name, path) in [("customer", customers), ("sale", sales)] {
        context
            .register_csv(name, path.to_str().unwrap(), Default::default())
            .await
            .unwrap();
    }
    let frame = context
        .sql("SELECT c.id, c.name, s.customer_id, s.total FROM customer c JOIN sale s ON s.customer_id = c.id")
        .await
        .unwrap();
    frame
        .collect()
        .await
        .unwrap()
        .iter()
        .map(|batch| batch.num_rows())
        .sum()
}

fn main() {
    let (runtime, folder) = (
        tokio::runtime::Runtime::new().unwrap(),
        tempfile::tempdir().unwrap(),
    );
    let (customers, sales) = (
        folder.path().join("customers.csv"),
        folder.path().join("sales.csv"),
    );
    // The largest comes second: the engine's code is loaded by then, but no freed memory hides its growth.
    for rows in [100_usize, 1_000_000, 10_000, 100_000] {
        let bytes = write(
            &customers,
            "id,name",
            (0..rows).map(|id| format!("{id},customer {id}")),
        ) + write(
            &sales,
            "id,customer_id,total",
            (0..rows).map(|id| format!("{id},{},{}", id * 7919 % rows, id % 100_000)),
        );
        let mut ours = || assert_eq!(runtime.block_on(join(&customers, &sales)), rows);
        match rows {
            100 => ours(),
            1_000_000 => println!(
                "{rows} x {rows} streamed: {:.1} MB of input, {:.1} MB more at the peak",
                bytes as f64 / 1e6,
                peak_growth(ours)
            ),
            _ => report(
                &format!("{rows} x {rows}"),
                &mut [
                    ("DataFusion, undecoded", &mut || {
                        assert_eq!(runtime.block_on(join_in_sql(&customers, &sales)), rows)
                    }),
                    ("dsl", &mut ours),
                ],
            ),
        }
    }
}
