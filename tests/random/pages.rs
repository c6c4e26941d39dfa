//! Fetches a query page by page, both ways, and compares the rows with the evaluator's.

use dsl::Cursor;

use crate::ast::{Arguments, Churn, Data, Paging, Row, Statement, Value};
use crate::build::{self, Fetched, Runnable};
use crate::check::{allows, compare, describe};
use crate::evaluate::{self, Collation, Ranked, Sides};
use crate::support::Db;

/// A long result gets larger pages, so that it takes about this many.
const MOST_PAGES: u64 = 5;

/// What a walk may give while rows come and go.
pub struct Bounds {
    /// The keyed table while the change is in force.
    changed: Vec<Row>,
    /// For each run, the rows that owe nothing to a row that comes or goes.
    required: Vec<evaluate::Expected>,
    /// For each run, the result with all rows there at once.
    possible: Vec<evaluate::Expected>,
}

impl Bounds {
    pub fn new(
        statement: &Statement,
        churn: &Churn,
        data: &Data,
        collation: Collation,
    ) -> Option<Self> {
        let table = statement.family.keyed_table();
        let outcome = |rows: Vec<Row>| {
            let mut data = data.clone();
            data[table] = rows;
            evaluate::statement(statement, &data, collation)
        };
        let stays = |row: &&Row| churn.deleted.iter().all(|key| row[0] != Value::Int(*key));
        let kept: Vec<_> = data[table].iter().filter(stays).cloned().collect();
        let bounds = Self {
            changed: [kept.as_slice(), &churn.inserted].concat(),
            required: outcome(kept)?,
            possible: outcome([data[table].as_slice(), &churn.inserted].concat())?,
        };
        // Which of `a` and `A` stands for both can change with the rows.
        let rows = bounds.possible.iter().flat_map(|run| &run.rows);
        let mut values = rows.flat_map(|ranked| &ranked.row).flatten().flatten();
        (!values.any(Value::has_several_spellings)).then_some(bounds)
    }
}

/// One run of a statement.
pub struct Walk<'a> {
    pub db: &'a mut Db,
    pub statement: &'a Statement,
    pub built: &'a dyn Runnable,
    pub arguments: Option<&'a Arguments>,
    pub size: u64,
}

impl Walk<'_> {
    pub fn size(paging: &Paging, rows: usize) -> u64 {
        paging.size.max(rows as u64 / MOST_PAGES)
    }

    /// The cursor goes through its text, as it would through a URL.
    pub fn page(&mut self, cursor: Option<&Cursor>) -> dsl::Result<Fetched> {
        let cursor = cursor.map(|cursor| cursor.to_string().parse());
        let cursor = cursor.transpose()?;
        self.built
            .page(self.db, self.arguments, self.size, cursor.as_ref())
    }

    /// All pages from this one on, in the query's order. `before` is called ahead of each further one.
    fn follow(
        &mut self,
        start: Fetched,
        is_backward: bool,
        mut before: impl FnMut(&mut Db),
    ) -> Result<Vec<Fetched>, String> {
        let onward = |page: &Fetched| match is_backward {
            true => page.previous.clone(),
            false => page.next.clone(),
        };
        let mut pages = vec![start];
        while let Some(cursor) = pages.last().and_then(onward) {
            if pages.len() > 500 {
                return Err(format!("the pages never end: {:?}", &pages[..6]));
            }
            before(self.db);
            let page = self.page(Some(&cursor));
            pages.push(page.map_err(|error| format!("after {pages:?}:{}", describe(&error)))?);
        }
        if is_backward {
            pages.reverse();
        }
        Ok(pages)
    }

    /// Walks to the end and back, and gives the last page.
    pub fn there_and_back(
        &mut self,
        first: Fetched,
        expected: &[Ranked<Sides>],
    ) -> Result<Fetched, String> {
        let forward = self.follow(first, false, |_| {})?;
        self.check("pages, forward", &forward, expected)?;
        let last = forward.last().unwrap().clone();
        let backward = self.follow(last.clone(), true, |_| {})?;
        self.check("pages, backward", &backward, expected)?;
        Ok(last)
    }

    fn check(
        &self,
        what: &str,
        pages: &[Fetched],
        expected: &[Ranked<Sides>],
    ) -> Result<(), String> {
        compare(what, expected, Ok(rows_of(pages)))?;
        let count = expected.len().div_ceil(self.size as usize).max(1);
        let is_right = |(at, page): (usize, &Fetched)| {
            let is_last = at + 1 == count;
            (is_last || page.rows.len() as u64 == self.size)
                && page.next.is_none() == is_last
                && page.previous.is_none() == (at == 0)
        };
        match pages.len() == count && pages.iter().enumerate().all(is_right) {
            true => Ok(()),
            false => Err(format!("{what} have wrong sizes or cursors: {pages:?}")),
        }
    }

    /// Walks from each end, and changes the keyed table between any two pages.
    pub fn while_rows_change(
        &mut self,
        [first, last]: [Fetched; 2],
        bounds: &Bounds,
        run: usize,
        data: &Data,
    ) -> Result<(), String> {
        let family = self.statement.family;
        let table = family.keyed_table();
        let (required, possible) = (&bounds.required[run].rows, &bounds.possible[run].rows);
        for (start, is_backward) in [(first, false), (last, true)] {
            let mut states = [&bounds.changed, &data[table]].into_iter().cycle();
            let change = |db: &mut Db| build::refill(db, family, table, states.next().unwrap());
            let pages = self.follow(start, is_backward, change);
            build::refill(self.db, family, table, &data[table]);
            let found = rows_of(&pages?);
            if !is_between(required, &found, possible) {
                return Err(format!(
                    "while rows changed (backward: {is_backward}), found {found:?}\nexpected at least {required:?}\nand at most {possible:?}"
                ));
            }
        }
        Ok(())
    }
}

fn rows_of(pages: &[Fetched]) -> Vec<Sides> {
    pages.iter().flat_map(|page| page.rows.clone()).collect()
}

/// Whether the rows are some of the possible ones, in their order and none twice, with all required ones among them.
fn is_between(required: &[Ranked<Sides>], found: &[Sides], possible: &[Ranked<Sides>]) -> bool {
    let (mut unseen, mut missing) = (possible.to_vec(), required.to_vec());
    found.iter().all(|row| {
        let fits = |other: &Ranked<Sides>| allows(&other.row, row);
        if let Some(at) = missing.iter().position(fits) {
            missing.remove(at);
        }
        unseen.iter().position(fits).is_some_and(|at| {
            let rank = unseen.remove(at).rank;
            unseen.retain(|other| other.rank >= rank);
            true
        })
    }) && missing.is_empty()
}

#[test]
fn a_row_that_stays_must_come_once_and_in_its_place() {
    let row = |number| vec![Some(vec![Value::Int(number)])];
    let ranked = |number| Ranked {
        rank: number as usize,
        row: row(number),
    };
    let accepts = |found: &[i64]| {
        let found: Vec<_> = found.iter().copied().map(row).collect();
        is_between(&[1, 3].map(ranked), &found, &[1, 2, 3].map(ranked))
    };
    assert!(accepts(&[1, 3]) && accepts(&[1, 2, 3]));
    assert!(!accepts(&[1, 2]) && !accepts(&[1, 1, 3]) && !accepts(&[1, 3, 2]));
}
