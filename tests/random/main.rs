//! Random statements, built through the public API, against a naive evaluator.
//!
//! `DSL_RANDOM_CASES` sets the number of statements for each engine and family, and
//! `DSL_RANDOM_SEED` picks others. `--nocapture` shows how many there were of each kind.
//!
//! `generate` draws a statement in the form of `ast`. `build` turns it into the library's, `evaluate`
//! works out its outcome without the library, and `check` compares the two on an engine.
//!
//! To add a function, give it a variant and a signature in `ast/term.rs`, and an arm in
//! `build/function.rs` and in `evaluate/function.rs`. It is then drawn, and must reach its share.
//!
//! To add a column type, add it to `ast/value.rs`, and to the columns and parameters in `ast/mod.rs`.
//! Give it values in `generate/value.rs`, a weight in `some_type` and at least one signature, and
//! name its Rust type in `build/dynamic.rs`, `build/typed.rs` and `build/runnable.rs`.
//! Arrays, JSON and forms have a family of their own, in each folder's `nested.rs`.
//!
//! A `Focus` adds collections or `fetch_page` to any family, and row comparisons with either. `pages` walks the pages.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod ast;
mod build;
mod check;
mod evaluate;
mod generate;
mod pages;
mod refusals;
mod shapes;
mod shares;
mod shrink;
mod text;

use std::cell::RefCell;

use proptest::prelude::{TestCaseError, prop};
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};

use ast::{Data, Family, Focus, Statement};
use check::{Bench, Verdict};
use generate::Choices;
use shares::Tally;
use support::Engine;

const CASES_PER_DATA_SET: u32 = 100;

fn setting(variable: &str, default: u32) -> u32 {
    std::env::var(variable).map_or(default, |value| value.parse().unwrap())
}

/// Runs a check on random statements, and gives the first that fails it, shrunk.
fn first_failure(
    family: Family,
    focus: Focus,
    seed: u64,
    cases: u32,
    check: impl FnMut(&Statement) -> Result<(), TestCaseError>,
) -> Option<(Statement, String)> {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let lengths = match family {
        Family::Integers if focus == Focus::General => 0..400,
        Family::Integers => 30..500,
        Family::Typed | Family::Nested => 150..1200,
    };
    let check = RefCell::new(check);
    let outcome = TestRunner::new(config).run(
        &prop::collection::vec(prop::num::u8::ANY, lengths),
        |bytes| {
            check.borrow_mut()(
                &generate::statement(family, focus, Choices::new(bytes, Vec::new())).0,
            )
        },
    );
    match outcome.err()? {
        TestError::Fail(mut reason, bytes) => {
            let statement = shrink::statement(family, focus, bytes, |smaller| {
                let Err(TestCaseError::Fail(why)) = check.borrow_mut()(smaller) else {
                    return false;
                };
                reason = why;
                true
            });
            Some((statement, reason.to_string()))
        }
        aborted => panic!("{aborted}"),
    }
}

fn agrees_with_the_evaluator(engine: Engine, family: Family, default_cases: u32) {
    agrees_in(engine, family, Focus::General, default_cases);
}

fn agrees_in(engine: Engine, family: Family, focus: Focus, default_cases: u32) {
    let (cases, first_seed) = (
        setting("DSL_RANDOM_CASES", default_cases),
        u64::from(setting("DSL_RANDOM_SEED", 0)),
    );
    let (mut tally, mut takes_writes) = (Tally::default(), true);
    for seed in (first_seed..).take(cases.div_ceil(CASES_PER_DATA_SET) as usize) {
        let bench = |data: Data| Bench::new(engine, family, seed, data);
        let mut loaded = bench(generate::data(family, seed));
        takes_writes = loaded.takes_writes();
        let failure = first_failure(family, focus, seed, CASES_PER_DATA_SET, |statement| {
            let verdict = loaded.check(statement).map_err(TestCaseError::fail)?;
            tally.add(statement, &verdict);
            match verdict {
                Verdict::Agreed { .. } => Ok(()),
                _ => Err(TestCaseError::reject("only an agreement counts as a case")),
            }
        });
        if let Some((statement, mut report)) = failure {
            let data = shrink::data(loaded.data, |smaller| {
                let outcome = bench(smaller.clone()).check(&statement);
                outcome.map_err(|why| report = why).is_err()
            });
            panic!("{engine:?}, seed {seed}, {report}\n{statement:?}\ndata {data:?}");
        }
    }
    tally.finish(engine, family, focus, takes_writes);
}

/// Unoptimised, `sqlparser` and DataFusion's planner need more stack than a test thread has.
fn on_a_large_stack(test: fn()) {
    let thread = std::thread::Builder::new().stack_size(64 << 20).spawn(test);
    thread.unwrap().join().unwrap();
}

#[test]
fn sqlite_integers() {
    agrees_with_the_evaluator(Engine::Sqlite, Family::Integers, 3000);
}

#[test]
fn sqlite_typed() {
    agrees_with_the_evaluator(Engine::Sqlite, Family::Typed, 2000);
}

#[test]
fn sqlite_nested() {
    agrees_with_the_evaluator(Engine::Sqlite, Family::Nested, 1000);
}

#[cfg(feature = "servers")]
#[test]
fn postgres_integers() {
    agrees_with_the_evaluator(Engine::Postgres, Family::Integers, 2000);
}

#[cfg(feature = "servers")]
#[test]
fn postgres_typed() {
    agrees_with_the_evaluator(Engine::Postgres, Family::Typed, 1500);
}

#[cfg(feature = "servers")]
#[test]
fn postgres_nested() {
    agrees_with_the_evaluator(Engine::Postgres, Family::Nested, 400);
}

#[cfg(feature = "servers")]
#[test]
fn mariadb_integers() {
    agrees_with_the_evaluator(Engine::MariaDb, Family::Integers, 2000);
}

#[cfg(feature = "servers")]
#[test]
fn mariadb_typed() {
    agrees_with_the_evaluator(Engine::MariaDb, Family::Typed, 1500);
}

#[cfg(feature = "servers")]
#[test]
fn mariadb_nested() {
    agrees_with_the_evaluator(Engine::MariaDb, Family::Nested, 400);
}

#[cfg(feature = "servers")]
#[test]
fn mysql_integers() {
    agrees_with_the_evaluator(Engine::MySql, Family::Integers, 1000);
}

#[cfg(feature = "servers")]
#[test]
fn mysql_typed() {
    agrees_with_the_evaluator(Engine::MySql, Family::Typed, 800);
}

#[cfg(feature = "servers")]
#[test]
fn mysql_nested() {
    agrees_with_the_evaluator(Engine::MySql, Family::Nested, 400);
}

/// Defines a test of each family, for a focus on an engine.
macro_rules! each_family {
    ($name:ident, $engine:ident, $focus:ident, $cases:expr) => {
        mod $name {
            use super::*;

            #[test]
            fn integers() {
                agrees_in(Engine::$engine, Family::Integers, Focus::$focus, $cases);
            }

            #[test]
            fn typed() {
                agrees_in(Engine::$engine, Family::Typed, Focus::$focus, $cases);
            }

            #[test]
            fn nested() {
                agrees_in(Engine::$engine, Family::Nested, Focus::$focus, $cases);
            }
        }
    };
}

each_family!(sqlite_collections, Sqlite, Collections, 300);
each_family!(sqlite_pages, Sqlite, Pages, 300);
#[cfg(feature = "servers")]
each_family!(postgres_collections, Postgres, Collections, 100);
#[cfg(feature = "servers")]
each_family!(postgres_pages, Postgres, Pages, 100);
#[cfg(feature = "servers")]
each_family!(mariadb_collections, MariaDb, Collections, 100);
#[cfg(feature = "servers")]
each_family!(mariadb_pages, MariaDb, Pages, 100);
#[cfg(feature = "servers")]
each_family!(mysql_collections, MySql, Collections, 100);
#[cfg(feature = "servers")]
each_family!(mysql_pages, MySql, Pages, 100);

/// Files have no collations and take no writes, and DataFusion has no functions of arrays or JSON.
/// So only the integer family is for them.
#[cfg(feature = "datafusion")]
#[test]
fn datafusion() {
    on_a_large_stack(|| agrees_with_the_evaluator(Engine::DataFusion, Family::Integers, 300));
}

#[cfg(feature = "datafusion")]
#[test]
fn datafusion_pages() {
    on_a_large_stack(|| agrees_in(Engine::DataFusion, Family::Integers, Focus::Pages, 100));
}

#[test]
fn rewritten_text_has_only_the_promised_forms() {
    on_a_large_stack(|| {
        let failure = first_failure(
            Family::Integers,
            Focus::General,
            setting("DSL_RANDOM_SEED", 0).into(),
            setting("DSL_RANDOM_CASES", 1000),
            |statement| text::check(statement).map_err(TestCaseError::fail),
        );
        if let Some((statement, report)) = failure {
            panic!("{report}\n{statement:?}");
        }
    });
}
