//! Everyday calls and bulk work on every engine, through each of dsl's interfaces and beside sqlx, Diesel and SeaORM.
//!
//! Every library builds its statement on each call, keeps prepared statements as far as it can, and has its result checked.

mod engines;
mod filter;
mod libraries;
mod proxy;
mod race;
mod tables;
mod with_diesel;
mod with_dsl;
mod with_sea_orm;
mod with_sqlx;
mod work;

use std::process::ExitCode;
use std::time::Duration;

use dsl::blocking::Database;
use tokio::runtime::{Handle, Runtime};

use engines::{Engine, Scratch};
use filter::Filter;
use libraries::Library;
use race::{Condition, race};
use work::{Call, Group};

/// What one engine's tables share.
struct Bench<'a> {
    runtime: &'a Handle,
    filter: &'a Filter,
    engine: Engine,
    /// It fills the tables, and never goes through the proxy.
    keeper: Database,
}

impl Bench<'_> {
    fn print_table(&self, url: &str, condition: Condition, group: Group, calls: &[Call]) {
        let mut libraries = self.filter.libraries.clone();
        libraries.retain(|library| {
            calls
                .iter()
                .any(|call| library.makes(self.engine, group, *call))
        });
        println!(
            "\n{} {} {}: {}",
            self.engine.name(),
            condition.name(),
            group.name(),
            condition.meaning()
        );
        let heading = |library: &Library| format!("{:>9}", format!(" {}", library.name()));
        let headings: Vec<_> = libraries.iter().map(heading).collect();
        println!("  {:<16}{}", "", headings.concat());

        let mut beside_sqlx = Vec::new();
        for calls in calls.chunk_by(|a, b| a.data() == b.data()) {
            // New tables get new connections, so that no plan outlives the data that it was made for.
            tables::fill(&self.keeper, self.engine, calls[0].data()).unwrap();
            let connect = |library: &Library| {
                library
                    .connect(self.runtime, self.engine, url, tables::cursor(&self.keeper))
                    .unwrap()
            };
            let contenders: Vec<_> = libraries.iter().map(connect).collect();
            for &call in calls {
                let (racing, contenders): (Vec<Library>, Vec<_>) =
                    (libraries.iter().copied().zip(&contenders))
                        .filter(|(library, _)| library.makes(self.engine, group, call))
                        .unzip();
                let times = race(
                    self.runtime,
                    &contenders,
                    condition,
                    call,
                    self.filter.length,
                    |numbers| {
                        if call == Call::Delete {
                            tables::add_doomed(&self.keeper, numbers);
                        }
                    },
                );
                let ratio =
                    |library| Some(times[0] / times[racing.iter().position(|it| *it == library)?]);
                print!(
                    "  {:<16}{:>9.2?}",
                    call.name(),
                    Duration::from_secs_f64(times[0])
                );
                for (library, heading) in libraries.iter().zip(&headings).skip(1) {
                    let cell = ratio(*library).map_or("-".into(), |ratio| format!("{ratio:.2}"));
                    print!("{cell:>0$}", heading.len());
                }
                println!();
                beside_sqlx.extend(ratio(Library::Sqlx).map(|ratio| (ratio, call)));
            }
            // sqlx spawns a task when a pool's connection is dropped.
            let _entered = self.runtime.enter();
            drop(contenders);
        }
        if group == Group::Everyday {
            print_summary(&beside_sqlx);
        }
    }
}

fn print_summary(ratios: &[(f64, Call)]) {
    if let Some((worst, call)) = ratios.iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
        let logarithms: f64 = ratios.iter().map(|(ratio, _)| ratio.ln()).sum();
        let mean = (logarithms / ratios.len() as f64).exp();
        println!(
            "  Database ÷ sqlx: geometric mean {mean:.2}, worst {worst:.2} ({})",
            call.name()
        );
    }
}

fn main() -> ExitCode {
    let filter = match Filter::parse(std::env::args().skip(1).collect()) {
        Ok(filter) => filter,
        Err(help) => {
            eprintln!("{help}");
            return ExitCode::FAILURE;
        }
    };
    let runtime = Runtime::new().unwrap();
    println!(
        "Each line has Database's median time, and then that time divided by each other's. Below 1, Database is faster."
    );
    for &engine in &filter.engines {
        let tables = filter.tables(engine);
        if tables.is_empty() {
            continue;
        }
        let Some(scratch) = Scratch::new(engine) else {
            println!(
                "\n{} is left out, since no server's URL is set",
                engine.name()
            );
            continue;
        };
        let bench = Bench {
            runtime: runtime.handle(),
            filter: &filter,
            engine,
            keeper: with_dsl::blocking_database(engine, &scratch.url).unwrap(),
        };
        for (condition, group, calls) in tables {
            let url = match condition {
                Condition::Far => scratch.far_url(),
                Condition::Alone | Condition::Busy => scratch.url.clone(),
            };
            bench.print_table(&url, condition, group, &calls);
        }
    }
    ExitCode::SUCCESS
}
