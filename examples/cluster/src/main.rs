//! Runs one TPC-H join on this machine and on a Ballista cluster, and compares the rows.
//!
//! With `--with COMMAND`, it runs that command instead, with the cluster's URL in `DSL_CLUSTER_URL`.

mod processes;

use std::fmt::Display;
use std::path::Path;
use std::process::Command;

use ballista::prelude::SessionContextExt;
use dsl::BoxError;
use dsl::datafusion::prelude::SessionContext;
use dsl::prelude::*;
use tpchgen::csv::{CustomerCsv, LineItemCsv, OrderCsv};
use tpchgen::generators::{CustomerGenerator, LineItemGenerator, OrderGenerator};

#[derive(Table)]
struct Customer {
    c_custkey: i64,
    c_mktsegment: String,
}

#[derive(Table)]
struct Order {
    o_orderkey: i64,
    o_custkey: i64,
    o_orderpriority: String,
}

#[derive(Table)]
struct LineItem {
    l_orderkey: i64,
    l_quantity: i64,
}

/// The same code serves both contexts.
async fn quantities(
    context: &SessionContext,
    folder: &Path,
) -> dsl::Result<Vec<(String, String, Option<i64>, i64)>> {
    context
        .register_file::<Customer>(folder.join("customer.csv"))
        .await?;
    context
        .register_file::<Order>(folder.join("orders.csv"))
        .await?;
    context
        .register_file::<LineItem>(folder.join("lineitem.csv"))
        .await?;
    let query = Customer::query()
        .join(Order::query(), |(c, o)| o.o_custkey.eq(c.c_custkey))
        .join(
            LineItem::query().filter(|l| l.l_quantity.gt(10)),
            |(_, o, l)| l.l_orderkey.eq(o.o_orderkey),
        )
        .select(|(c, o, l)| {
            (
                c.c_mktsegment,
                o.o_orderpriority,
                l.l_quantity.sum(),
                count(),
            )
        })
        .order_by(|(segment, priority, ..)| (segment, priority));
    context.fetch_all(&query).await
}

fn write_tables(folder: &Path) -> std::io::Result<()> {
    const SCALE: f64 = 0.01;
    fn csv(header: &str, rows: impl Iterator<Item = impl Display>) -> String {
        rows.fold(format!("{header}\n"), |text, row| {
            text + &format!("{row}\n")
        })
    }
    std::fs::write(
        folder.join("customer.csv"),
        csv(
            CustomerCsv::header(),
            CustomerGenerator::new(SCALE, 1, 1)
                .iter()
                .map(CustomerCsv::new),
        ),
    )?;
    std::fs::write(
        folder.join("lineitem.csv"),
        csv(
            LineItemCsv::header(),
            LineItemGenerator::new(SCALE, 1, 1)
                .iter()
                .map(LineItemCsv::new),
        ),
    )?;
    // The title makes this one go through a cleaned copy, so both ways of reading are shown.
    let orders = csv(
        OrderCsv::header(),
        OrderGenerator::new(SCALE, 1, 1).iter().map(OrderCsv::new),
    );
    std::fs::write(folder.join("orders.csv"), format!("All orders\n{orders}"))
}

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let folder = tempfile::tempdir()?;
    match arguments.as_slice() {
        [] => {}
        [option, program, arguments @ ..] if option == "--with" => {
            let cluster = processes::Cluster::start(folder.path()).await?;
            let status = Command::new(program)
                .args(arguments)
                .env("DSL_CLUSTER_URL", cluster.url())
                .status()?;
            return if status.success() {
                Ok(())
            } else {
                Err(format!("{program} failed").into())
            };
        }
        ports => return processes::serve(ports).await,
    }
    write_tables(folder.path())?;
    let cluster = processes::Cluster::start(folder.path()).await?;

    let local = quantities(&SessionContext::new(), folder.path()).await?;
    let remote = quantities(
        &SessionContext::remote(&cluster.url()).await?,
        folder.path(),
    )
    .await?;
    remote.iter().for_each(|row| println!("{row:?}"));
    if remote.is_empty() || remote != local {
        return Err(format!("this machine gave other rows: {local:?}").into());
    }
    println!(
        "A scheduler and two executors gave the same {} rows as this machine.",
        remote.len()
    );
    Ok(())
}
