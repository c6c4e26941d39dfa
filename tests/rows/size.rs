//! Large queries run, and absurd ones fail with a limit's name. Test threads have a 2 MB stack.

use std::fmt::Debug;

use dsl::Error;
use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;
use crate::support::dialects::DIALECTS;

on_databases!(
    ten_thousand_conditions,
    long_lists,
    deep_expressions,
    wide_joins,
    long_values_are_told_apart,
    a_page_of_wide_rows
);
on_servers!(a_very_long_list_is_read_once);

/// Clones, shows, renders and drops a query on a small stack, and gives the limit that it exceeds, if any.
fn limit_of<R: Row + Debug>(
    build: impl FnOnce() -> SelectBuilder<R> + Send,
) -> Option<&'static str> {
    limit_among(&DIALECTS, build)
}

fn limit_among<R: Row + Debug>(
    dialects: &[Dialect],
    build: impl FnOnce() -> SelectBuilder<R> + Send,
) -> Option<&'static str> {
    let exercise = || {
        let query = build();
        assert!(!format!("{:?}", query.clone()).is_empty());
        drop((query.tables(), query.subqueries()));
        let forms = [query.clone(), query.decorrelate().optimize()];
        let errors = dialects.iter().flat_map(|&dialect| {
            forms
                .iter()
                .filter_map(move |form| form.to_sql(dialect).err())
        });
        let limits = errors.map(|error| {
            if let Error::LimitExceeded { limit, .. } = error {
                limit
            } else {
                panic!("{error}")
            }
        });
        limits.collect::<Vec<_>>().first().copied()
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(2 << 20)
            .spawn_scoped(scope, exercise)
            .unwrap()
            .join()
            .unwrap()
    })
}

fn ten_thousand_conditions(db: &mut Db) {
    family(db);
    let either =
        || parent_ids().filter(|id| (4..10_003).fold(id.eq(3), |so_far, n| so_far.or(id.eq(n))));
    let each =
        || parent_ids().filter(|id| (4..10_003).fold(id.ne(3), |so_far, n| id.ne(n).and(so_far)));
    let steps = || (3..10_003).fold(parent_ids(), |query, n| query.filter(|id| id.ne(n)));
    assert_eq!(
        [limit_of(either), limit_of(each), limit_of(steps)],
        [None; 3]
    );
    assert_eq!(
        [either(), each(), steps()].map(|query| db.sorted(query)),
        [[3, 4], [1, 2], [1, 2]]
    );
}

fn long_lists(db: &mut Db) {
    family(db);
    words(db, &["7", "x"]);
    let numbers = |count: i64| parent_ids().filter(|id| id.is_in(3..3 + count));
    assert_eq!(db.sorted(numbers(100_000)), [3, 4]);
    assert_eq!(
        db.sorted(
            Word::query()
                .filter(|w| w.text.not_in((0..100_000).map(|n| n.to_string())))
                .select(|w| w.id)
        ),
        [2]
    );
    let text = |count| {
        numbers(count)
            .to_sql(Dialect::Postgres)
            .unwrap()
            .text()
            .to_owned()
    };
    assert_eq!([text(0), text(1)], [text(100_000), text(100_000)]);
    assert_eq!(limit_of(|| numbers(60_000)), None);
}

fn deep_expressions(db: &mut Db) {
    family(db);
    let sum = |depth: i64| {
        parent_ids()
            .filter(|id| id.eq(1))
            .select(|id| (0..depth).fold(id + 0, |sum, _| sum + 1))
    };
    assert_eq!(limit_of(|| sum(250)), None);
    assert_eq!(db.rows(sum(250)), [251]);
}

fn joined(tables: usize) -> SelectBuilder<i64> {
    (1..tables).fold(parent_ids(), |query, _| {
        query
            .join(parent_ids(), |(a, b)| a.eq(b))
            .select(|(_, b)| b)
    })
}

fn wide_joins(db: &mut Db) {
    family(db);
    assert_eq!(db.sorted(joined(16)), [1, 2, 3, 4]);
    assert_eq!(db.sorted(nested(8, None)), [1, 2, 3, 4]);
}

/// Subqueries inside one another, each of which compares with its parent by inequality.
fn nested(depth: usize, outer: Option<Column<i64>>) -> SelectBuilder<i64> {
    let query = parent_ids().filter(|id| all(outer.map(|outer| id.ge(outer))));
    if depth == 0 {
        query
    } else {
        query.filter(|id| nested(depth - 1, Some(id)).exists())
    }
}

#[test]
fn the_documented_limits_fit_a_small_stack() {
    assert_eq!(limit_of(|| joined(61)), None);
    // Decorrelated, these read more CTEs than MySQL has memory for.
    let others: Vec<_> = DIALECTS
        .into_iter()
        .filter(|dialect| *dialect != Dialect::MySql)
        .collect();
    assert_eq!(limit_among(&others, || nested(40, None)), None);
    assert_eq!(limit_of(|| nested(20, None)), None);
    assert_eq!(
        limit_of(|| (0..40).fold(parent_ids(), |query, _| query.cte("c"))),
        None
    );
    assert_eq!(
        limit_of(|| (0..40).fold(parent_ids(), |query, _| parent_ids()
            .join(query, |(a, b)| a.eq(b))
            .select(|(a, _)| a))),
        None
    );
    assert_eq!(
        limit_of(
            || (0..60).fold(parent_ids().order_by(|id| id), |query, _| query
                .limit(9)
                .filter(|id| id.gt(0)))
        ),
        None
    );
    assert_eq!(
        limit_of(|| (1..500).fold(parent_ids(), |query, _| query.union(parent_ids()))),
        None
    );
    let inside = |inner: SelectBuilder<i64>, _| {
        parent_ids().filter(|id| (0..4).fold(id + inner.count(), |sum, _| sum + 1).gt(0))
    };
    assert_eq!(limit_of(|| (0..35).fold(parent_ids(), inside)), None);
}

#[test]
fn past_a_limit_there_is_an_error_that_names_it() {
    let repeated = |times: usize, step: fn(SelectBuilder<i64>) -> SelectBuilder<i64>| {
        limit_of(move || (0..times).fold(parent_ids(), |query, _| step(query))).unwrap()
    };
    assert_eq!(
        limit_of(|| select((0..100_000).fold(lit(0), |sum, _| sum + 1))),
        Some("levels of nested expressions")
    );
    assert_eq!(
        limit_of(|| select((0..100_000).fold(lit(true), |so_far, _| so_far.and(true).or(false)))),
        Some("levels of nested expressions")
    );
    assert_eq!(
        limit_of(|| select((0..100).fold(lit(1), |sum, _| sum.clone() + sum))),
        Some("steps and operators")
    );
    assert_eq!(limit_of(|| joined(62)), Some("tables in one join"));
    assert_eq!(
        limit_of(|| parent_ids().filter(|id| any((0..70_000).map(|n| id.eq(n))))),
        Some("bound values in one statement")
    );
    for times in [41, 190, 10_000] {
        assert_eq!(
            repeated(times, |query| query.cte("c")),
            "levels of nested queries"
        );
        assert_eq!(
            repeated(times, |query| parent_ids().filter(|id| id.is_in(query))),
            "levels of nested queries"
        );
        assert_eq!(
            repeated(times, |query| parent_ids().union(query)),
            "levels of nested queries"
        );
    }
    assert_eq!(
        limit_of(
            || (0..10_000).fold(parent_ids().order_by(|id| id), |query, _| query
                .limit(9)
                .filter(|id| id.gt(0)))
        ),
        Some("levels of nested subqueries in FROM")
    );
    assert_eq!(
        repeated(500, |query| query.union(parent_ids())),
        "queries in one set operation"
    );
    assert_eq!(
        repeated(10_000, |query| query.select(|id| id + 1)),
        "levels of nested expressions"
    );
    assert_eq!(
        repeated(10_000, |query| query.select(|id| id + id)),
        "levels of nested subqueries in FROM"
    );
    assert_eq!(
        repeated(100, |query| query.clone().union_all(query)),
        "steps and operators"
    );
    assert_eq!(
        repeated(30, |query| query
            .full_join(parent_ids(), |(a, b)| a.lt(b))
            .select(|(a, _)| a.coalesce(0))),
        "steps and operators"
    );
}

fn long_values_are_told_apart(db: &mut Db) {
    #[derive(Table)]
    struct Long {
        id: i32,
        bytes: Vec<u8>,
        json: serde_json::Value,
    }
    db.load((0..4).map(|id| {
        let text = format!("{}{}", "x".repeat(2000), id % 2);
        Long {
            id,
            bytes: text.clone().into(),
            json: text.into(),
        }
    }));
    assert_eq!(
        db.rows(Long::query().select(|l| count().over(window().partition_by(l.bytes)))),
        [2; 4]
    );
    let first_alike = Long::query().join_lateral(|l| {
        Long::query()
            .filter(|m| m.json.eq(l.json))
            .order_by(|m| m.id)
            .limit(1)
    });
    check(
        db,
        first_alike.select(|(l, m)| (l.id, m.id)),
        &[(0, 0), (1, 1), (2, 0), (3, 1)],
    );
}

/// A rewrite breaks the page's ties, which by all these columns would exhaust MariaDB's sort memory.
fn a_page_of_wide_rows(db: &mut Db) {
    macro_rules! wide {
        ($($field:ident)+) => {
            #[derive(Table, Default)]
            struct Wide {
                #[dsl(primary_key)]
                id: i64,
                $($field: String),+
            }
        };
    }
    wide!(a0 a1 a2 a3 a4 a5 a6 a7 a8 a9 b0 b1 b2 b3 b4 b5 b6 b7 b8 b9 c0 c1 c2 c3 c4 c5 c6 c7 c8 c9 d0 d1 d2 d3 d4 d5 d6 d7 d8 d9);
    db.load(PARENTS);
    db.load((1..=3).map(|id| Wide {
        id,
        ..Wide::default()
    }));
    let joined = Wide::query()
        .filter(|w| w.id.gt(0))
        .join(parent_ids(), |(w, id)| w.id.eq(id))
        .select(|(w, _)| w);
    for rows in [Wide::query(), joined] {
        let page = rows.order_by(|w| w.a0).limit(3);
        let earlier = page
            .join_lateral(|w| parent_ids().filter(|id| id.lt(w.id)))
            .select(|(w, id)| (w.id, id));
        check(db, earlier, &[(2, 1), (3, 1), (3, 2)]);
    }
}

/// The engines count no comparisons, so the plan must show that the list is not read again for each row.
#[cfg(feature = "servers")]
fn a_very_long_list_is_read_once(db: &mut Db) {
    #[derive(Table)]
    struct Entry {
        #[dsl(primary_key)]
        id: i64,
        text: String,
    }
    db.load((0..3000).map(|id| Entry {
        id,
        text: id.to_string(),
    }));
    let by_text = Entry::query()
        .filter(|e| e.text.is_in((1..=33_000).map(|n| n.to_string())))
        .count();
    assert_eq!(db.fetch_one(&by_text).unwrap(), 2999);
    assert!(!db.explain(&by_text).unwrap().contains("json_table"));
    for length in [33_000, 70_000] {
        let by_key = Entry::update()
            .set(|e| e.text.to(""))
            .filter(|e| e.id.is_in(1..=length));
        assert_eq!(db.run(&by_key).unwrap(), 2999);
        let plan = db.explain(&by_key).unwrap().to_lowercase();
        assert!(
            !plan
                .lines()
                .any(|step| step.contains("dependent") && step.contains("json_table")),
            "{plan}"
        );
    }
}
