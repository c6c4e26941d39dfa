//! Conditional aggregates, subtotals, rows from Rust and further functions, with the example that puts them together.

mod aggregates;
mod functions;
mod hints;
mod sources;
mod subtotals;

#[path = "../../../examples/report/query.rs"]
mod example;

use dsl::prelude::*;

use crate::support::Db;

on_all_engines!(the_example);

#[derive(Table, Debug, Clone, PartialEq)]
struct Score {
    #[dsl(primary_key)]
    id: i64,
    team: Option<String>,
    round: i32,
    points: Option<i32>,
}

fn scores(db: &mut Db) {
    let rows = [
        (1, Some("a"), 1, Some(10)),
        (2, Some("a"), 1, Some(40)),
        (3, Some("a"), 2, Some(10)),
        (4, Some("a"), 2, None),
        (5, Some("b"), 1, None),
        (6, None, 1, Some(7)),
        (7, None, 2, Some(2)),
    ];
    db.load(rows.map(|(id, team, round, points)| Score {
        id,
        team: team.map(str::to_owned),
        round,
        points,
    }));
}

fn no_scores() -> SelectBuilder<Score> {
    Score::query().filter(|s| s.id.lt(0))
}

fn text(text: &str) -> Option<String> {
    Some(text.to_owned())
}

/// The sorted rows, which no rewrite may change.
#[track_caller]
fn agreed<R: Row + PartialOrd + std::fmt::Debug>(db: &mut Db, query: SelectBuilder<R>) -> Vec<R> {
    let mut sorted = |query| {
        let mut rows: Vec<R> = db.rows(query);
        rows.sort_by(|a, b| a.partial_cmp(b).unwrap());
        rows
    };
    let rows = sorted(query.clone());
    assert_eq!(sorted(query.clone().optimize()), rows);
    assert_eq!(sorted(query.decorrelate().optimize()), rows);
    rows
}

fn the_example(db: &mut Db) {
    let (regions, customers, sales) = example::sample();
    db.load(regions);
    db.load(customers);
    db.load(sales);
    let line = |region: &str, month: u32, revenue, median_sale, best: &str| example::Line {
        region: text(region).filter(|region| !region.is_empty()),
        month: (month > 0).then(|| example::date(month, 1)),
        revenue,
        median_sale,
        best_customer: text(best).filter(|best| !best.is_empty()),
    };
    let expected = [
        line("North", 1, 3500, Some(1750.0), "Bakery"),
        line("North", 2, 0, None, "Bakery"),
        line("North", 3, 1700, Some(700.0), "Bakery"),
        line("North", 0, 5200, Some(900.0), "Bakery"),
        line("South", 1, 0, None, "Diner"),
        line("South", 2, 4000, Some(4000.0), "Diner"),
        line("South", 3, 0, None, "Diner"),
        line("South", 0, 4000, Some(4000.0), "Diner"),
        line("West", 1, 0, None, ""),
        line("West", 2, 0, None, ""),
        line("West", 3, 0, None, ""),
        line("West", 0, 0, None, ""),
        line("", 0, 9200, Some(950.0), ""),
    ];
    let report = example::revenue(example::date(1, 1), 3);
    assert_eq!(db.rows(report.clone()), expected);
    assert_eq!(db.rows(report.decorrelate().optimize()), expected);
}
