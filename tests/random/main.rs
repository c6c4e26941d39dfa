//! Random queries, built through the public API, against a naive evaluator.
//!
//! `DSL_RANDOM_CASES` sets the number of queries for each engine, and `DSL_RANDOM_SEED` picks others.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod ast;
mod build;
mod evaluate;
mod generate;
mod text;

use std::cell::RefCell;
use std::fmt::Write;

use dsl::prelude::*;
use proptest::prelude::{Strategy, TestCaseError, prop};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use ast::{Data, Statement};
use build::{A, B, C, Keyed, Triple};
use evaluate::Ranked;
use generate::Tape;
use support::{Db, Engine};

const CASES_PER_DATA_SET: u32 = 100;

fn setting(variable: &str, default: u32) -> u32 {
    std::env::var(variable).map_or(default, |value| value.parse().unwrap())
}

/// Runs a check on random statements. A failing one is shrunk by shrinking the choices that made it.
fn for_statements(seed: u64, cases: u32, check: impl Fn(&Statement) -> Result<(), TestCaseError>) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_time: 15_000,
        max_shrink_iters: 20_000,
        ..Config::default()
    };
    let statements = prop::collection::vec(prop::num::u8::ANY, 0..400)
        .prop_map(|choices| Tape::new(choices).statement());
    if let Err(failure) = TestRunner::new(config).run(&statements, |statement| check(&statement)) {
        match failure {
            proptest::test_runner::TestError::Fail(reason, statement) => {
                panic!("{reason}\n{statement:?}")
            }
            aborted => panic!("{aborted}"),
        }
    }
}

fn loaded(engine: Engine, seed: u64, data: &Data) -> Db {
    let mut db = Db::open(engine);
    db.load(data[0].iter().map(|&[x, y, z]| A { x, y, z }));
    db.load(data[1].iter().map(|&[x, y, z]| B { x, y, z }));
    db.load(data[2].iter().map(|&[x, y, z]| C { x, y, z }));
    db.load(data[3].iter().map(|&[id, y, z]| Keyed {
        id: id.unwrap(),
        y,
        z,
    }));
    if db.dialect() == Dialect::MariaDb && seed % 2 == 1 {
        db.execute("SET sql_mode = 'ONLY_FULL_GROUP_BY,ANSI_QUOTES,NO_BACKSLASH_ESCAPES'");
    }
    db
}

type Sides = [Option<ast::Row>; 2];

/// Rows of equal rank may come in any order; ranks must come in theirs.
fn agree(expected: &[Ranked<Sides>], mut found: &[Sides]) -> bool {
    expected.len() == found.len()
        && expected.chunk_by(|a, b| a.rank == b.rank).all(|ties| {
            let mut wanted: Vec<_> = ties.iter().map(|ranked| ranked.row).collect();
            let mut got = found.split_off(..ties.len()).unwrap().to_vec();
            wanted.sort();
            got.sort();
            wanted == got
        })
}

fn compare<R: Row>(
    db: &mut Db,
    query: SelectBuilder<R>,
    sides: fn(R) -> Sides,
    expected: &[Ranked<Sides>],
) -> Result<bool, String> {
    let is_correlated = query
        .subqueries()
        .iter()
        .any(|subquery| subquery.correlation_depth > 0);
    let forms = [
        ("plain", query.clone()),
        ("decorrelated", query.clone().decorrelate()),
        ("optimized", query.clone().optimize()),
        ("decorrelated and optimized", query.decorrelate().optimize()),
    ];
    let mut run = Vec::new();
    for (form, query) in forms {
        let sql = query
            .to_sql(db.dialect())
            .map_err(|error| format!("{form}: {error}"))?;
        if run.contains(&sql) {
            continue;
        }
        // MariaDB changes a prepared statement on its first run, so the second can differ.
        let runs = if db.dialect() == Dialect::MariaDb {
            2
        } else {
            1
        };
        let wrong = (0..runs)
            .map(|_| {
                db.fetch_all(&query)
                    .map(|rows| rows.into_iter().map(sides).collect::<Vec<_>>())
            })
            .enumerate()
            .find(|(_, found)| !found.as_ref().is_ok_and(|found| agree(expected, found)));
        if let Some((earlier_runs, found)) = wrong {
            let mut report = format!(
                "{form}, after {earlier_runs} runs:\n{sql}\n{:?}\nfound {:?}\nexpected",
                sql.params(),
                found.map_err(|error| format!(
                    "{error}: {:?}",
                    std::error::Error::source(&error).map(ToString::to_string)
                ))
            );
            expected
                .iter()
                .for_each(|ranked| write!(report, " {}:{:?}", ranked.rank, ranked.row).unwrap());
            // With the server gone, every smaller query would fail too.
            if db.fetch_one(&select(lit(1))).is_err() {
                eprintln!("the connection was lost on {report}");
                std::process::exit(1);
            }
            return Err(report);
        }
        run.push(sql);
    }
    Ok(is_correlated)
}

fn values(row: Triple) -> ast::Row {
    [row.x, row.y, row.z]
}

fn check(db: &mut Db, statement: &Statement, expected: &[Ranked<Sides>]) -> Result<bool, String> {
    match build::statement(statement) {
        build::Built::Plain(query) => compare(db, query, |row| [Some(values(row)), None], expected),
        build::Built::Left(query) => compare(
            db,
            query,
            |(a, b)| [Some(values(a)), b.map(values)],
            expected,
        ),
        build::Built::Right(query) => compare(
            db,
            query,
            |(a, b)| [a.map(values), Some(values(b))],
            expected,
        ),
        build::Built::Full(query) => {
            compare(db, query, |(a, b)| [a.map(values), b.map(values)], expected)
        }
    }
}

fn agrees_with_the_evaluator(engine: Engine, default_cases: u32) {
    let (cases, first_seed) = (
        setting("DSL_RANDOM_CASES", default_cases),
        u64::from(setting("DSL_RANDOM_SEED", 0)),
    );
    let counts = RefCell::new((0, 0, 0));
    for seed in (first_seed..).take(cases.div_ceil(CASES_PER_DATA_SET) as usize) {
        let data = generate::data(seed);
        let db = RefCell::new(loaded(engine, seed, &data));
        for_statements(seed, CASES_PER_DATA_SET, |statement| {
            let Some(expected) = evaluate::statement(statement, &data) else {
                return Err(TestCaseError::reject(
                    "its rows depend on ties, or are too many",
                ));
            };
            let is_correlated =
                check(&mut db.borrow_mut(), statement, &expected).map_err(|report| {
                    TestCaseError::fail(format!("seed {seed}, {report}\ndata {data:?}"))
                })?;
            let (all, correlated, with_rows) = &mut *counts.borrow_mut();
            *all += 1;
            *correlated += u32::from(is_correlated);
            *with_rows += u32::from(!expected.is_empty());
            Ok(())
        });
    }
    let (all, correlated, with_rows) = counts.into_inner();
    println!("{engine:?}: {all} queries agree; {correlated} are correlated, {with_rows} have rows");
    assert!(3 * correlated >= all && 2 * with_rows >= all);
}

/// Unoptimised, `sqlparser` and DataFusion's planner need more stack than a test thread has.
fn on_a_large_stack(test: fn()) {
    let thread = std::thread::Builder::new().stack_size(64 << 20).spawn(test);
    thread.unwrap().join().unwrap();
}

#[test]
fn sqlite() {
    agrees_with_the_evaluator(Engine::Sqlite, 3000);
}

#[cfg(feature = "servers")]
#[test]
fn postgres() {
    agrees_with_the_evaluator(Engine::Postgres, 2000);
}

#[cfg(feature = "servers")]
#[test]
fn mariadb() {
    agrees_with_the_evaluator(Engine::MariaDb, 2000);
}

#[cfg(feature = "datafusion")]
#[test]
fn datafusion() {
    on_a_large_stack(|| agrees_with_the_evaluator(Engine::DataFusion, 300));
}

#[test]
fn rewritten_text_has_only_the_promised_forms() {
    on_a_large_stack(check_rewritten_text);
}

fn check_rewritten_text() {
    for_statements(
        setting("DSL_RANDOM_SEED", 0).into(),
        setting("DSL_RANDOM_CASES", 1000),
        |statement| {
            let checked = match build::statement(statement) {
                build::Built::Plain(query) => text::check(query),
                build::Built::Left(query) => text::check(query),
                build::Built::Right(query) => text::check(query),
                build::Built::Full(query) => text::check(query),
            };
            checked.map_err(TestCaseError::fail)
        },
    );
}
