//! Runs one statement in every form, and compares each outcome with the evaluator's.

use dsl::Error;
use dsl::prelude::*;

use crate::ast::{Action, Arguments, Data, Family, Paging, Row, Statement, Value};
use crate::build::{self, Form, Found, Runnable};
use crate::evaluate::{self, Collation, Expected, Ranked, Sides};
use crate::pages::{Bounds, Walk};
use crate::refusals::{self, WhenRun};
use crate::support::{Db, Engine};

/// A database, and the rows that it holds between statements.
pub struct Bench {
    db: Db,
    pub data: Data,
}

pub enum Verdict {
    /// It has no single right answer, and was not run.
    Undefined,
    /// Some or all of its forms were refused, just as its shape foretold. Any others agreed.
    Refused,
    /// Its CTEs multiply past the engine's limit. That is too rare to predict, so its share is bounded instead.
    TooLarge,
    Agreed {
        /// The outcome of each run.
        expected: Vec<Expected>,
        /// It was paged while rows came and went, too.
        is_churned: bool,
    },
}

#[derive(PartialEq)]
enum Run {
    Agreed,
    Refused,
    TooLarge,
}

impl Bench {
    pub fn new(engine: Engine, family: Family, seed: u64, data: Data) -> Self {
        let mut db = Db::open(engine);
        build::load(&mut db, family, &data);
        // MariaDB expands a CTE at each use, and would take all the machine's memory to do so.
        if db.dialect() == Dialect::MariaDb {
            db.execute("SET max_session_mem_used = 1073741824, max_statement_time = 60");
        }
        if db.speaks_mysql() && seed % 2 == 1 {
            db.execute("SET sql_mode = 'ONLY_FULL_GROUP_BY,ANSI_QUOTES,NO_BACKSLASH_ESCAPES'");
        }
        // With one partition, its planner skips more sorts.
        if db.dialect() == Dialect::DataFusion && seed % 2 == 1 {
            db.execute("SET datafusion.execution.target_partitions = 1");
        }
        Self { db, data }
    }

    pub fn takes_writes(&self) -> bool {
        self.db.dialect() != Dialect::DataFusion
    }

    /// An error is a report of what went wrong.
    pub fn check(&mut self, statement: &Statement) -> Result<Verdict, String> {
        let dialect = self.db.dialect();
        let collation = match dialect {
            Dialect::Sqlite => Collation::LeftColumn,
            Dialect::MariaDb | Dialect::MySql => Collation::StrictWins,
            _ => Collation::LooseWins,
        };
        let Some(expected) = evaluate::statement(statement, &self.data, collation) else {
            return Ok(Verdict::Undefined);
        };
        crate::shapes::check(statement, dialect)?;
        let runs = statement.runs();
        // MariaDB and MySQL change a prepared statement on its first run, so the second can differ.
        // A walk through pages repeats its statements anyway.
        let paging = statement.paging.as_ref();
        let rounds = if self.db.speaks_mysql() && paging.is_none() {
            2
        } else {
            1
        };
        let bounds = paging
            .and_then(|paging| paging.churn.as_ref())
            .filter(|_| self.takes_writes())
            .and_then(|churn| Bounds::new(statement, churn, &self.data, collation));
        let (mut seen, mut is_refused) = (Vec::new(), false);
        for form in Form::ALL {
            let built = build::statement(statement, form);
            let refusals = refusals::predicted(statement, form, dialect);
            let no_text = refusals::of_the_text_alone(statement, dialect);
            let sql = match built.sql(dialect, runs[0]) {
                Err(error) if refusals::is_among(&error, &no_text) => None,
                Err(error) if refusals::is_among(&error, &refusals) => {
                    is_refused = true;
                    continue;
                }
                Err(Error::LimitExceeded { limit, .. })
                    if refusals::is_for_multiplied_ctes(limit, dialect) =>
                {
                    return Ok(Verdict::TooLarge);
                }
                Err(error) => return Err(format!("{form:?}: {error}")),
                Ok(sql) if refusals.is_empty() && no_text.is_empty() => Some(sql),
                Ok(sql) => {
                    return Err(format!(
                        "{form:?}: not refused for {refusals:?} or {no_text:?}\n{sql}"
                    ));
                }
            };
            if sql.is_some() && seen.contains(&sql) {
                continue;
            }
            seen.push(sql);
            let each = runs.iter().zip(&expected).cycle().take(rounds * runs.len());
            for (earlier, (arguments, expected)) in each.enumerate() {
                let refusals = refusals::when_run(statement, form, dialect, expected);
                let outcome = match paging {
                    Some(paging) => self.walk(
                        statement,
                        &*built,
                        earlier,
                        paging,
                        expected,
                        bounds.as_ref(),
                    ),
                    None => self.run(statement, &*built, *arguments, expected, &refusals),
                };
                if outcome == Ok(Run::TooLarge) {
                    return Ok(Verdict::TooLarge);
                }
                is_refused |= outcome == Ok(Run::Refused);
                if let Err(fault) = outcome {
                    if refusals::is_for_a_malformed_pattern(&fault, statement, dialect) {
                        return Ok(Verdict::Refused);
                    }
                    let sql = built.sql(dialect, *arguments);
                    let sql = sql.map_or_else(
                        |e| e.to_string(),
                        |sql| format!("{sql}\nvalues {:?}", sql.params()),
                    );
                    let report = format!("{form:?}, after {earlier} runs:\n{sql}\n{fault}");
                    // With the server gone, every smaller statement would fail too.
                    if self.db.fetch_one(&select(lit(1))).is_err() {
                        eprintln!(
                            "the connection was lost on {report}\n{statement:?}\ndata {:?}",
                            self.data
                        );
                        std::process::exit(1);
                    }
                    return Err(report);
                }
            }
        }
        Ok(if is_refused {
            Verdict::Refused
        } else {
            Verdict::Agreed {
                expected,
                is_churned: bounds.is_some(),
            }
        })
    }

    /// Fetches one of its runs in pages.
    fn walk(
        &mut self,
        statement: &Statement,
        built: &dyn Runnable,
        run: usize,
        paging: &Paging,
        expected: &Expected,
        bounds: Option<&Bounds>,
    ) -> Result<Run, String> {
        let dialect = self.db.dialect();
        let mut walk = Walk {
            db: &mut self.db,
            statement,
            built,
            arguments: statement.runs()[run],
            size: Walk::size(paging, expected.rows.len()),
        };
        let first = match walk.page(None) {
            Ok(first) => first,
            Err(error) if refusals::is_among(&error, &refusals::of_paging(statement)) => {
                return Ok(Run::Refused);
            }
            Err(Error::LimitExceeded { limit, .. })
                if refusals::is_for_multiplied_ctes(limit, dialect) =>
            {
                return Ok(Run::TooLarge);
            }
            Err(error) => return Err(format!("the first page:{}", describe(&error))),
        };
        let last = walk.there_and_back(first.clone(), &expected.rows)?;
        if let Some(bounds) = bounds {
            walk.while_rows_change([first, last], bounds, run, &self.data)?;
        }
        Ok(Run::Agreed)
    }

    /// Runs it once, and puts a written table back as it was.
    fn run(
        &mut self,
        statement: &Statement,
        built: &dyn Runnable,
        arguments: Option<&Arguments>,
        expected: &Expected,
        refusals: &WhenRun,
    ) -> Result<Run, String> {
        let found = built.run(&mut self.db, arguments);
        let (Action::Write(write), Some(written)) = (&statement.action, &expected.written) else {
            return compare("rows", &expected.rows, found.map(Found::into_rows))
                .map(|()| Run::Agreed);
        };
        let table = build::contents(&mut self.db, statement.family, write.table);
        if table.is_ok() || self.db.fetch_one(&select(lit(1))).is_ok() {
            build::refill(
                &mut self.db,
                statement.family,
                write.table,
                &self.data[write.table],
            );
        }
        let (mut run, mut after) = (Run::Agreed, &written.table);
        match found {
            Err(error) if refusals::is_among(&error, &refusals.reasons) => {
                (run, after) = (Run::Refused, &self.data[write.table])
            }
            found if refusals.is_certain => {
                return Err(format!(
                    "found {found:?}\nexpected a refusal for {:?}",
                    refusals.reasons
                ));
            }
            Err(Error::UniqueViolation { .. }) if written.violates_key => {}
            Ok(found) if written.violates_key => {
                return Err(format!("found {found:?}\nexpected a unique violation"));
            }
            Ok(Found::Count(count)) if count == written.count => {}
            Ok(Found::Count(count)) => {
                return Err(format!(
                    "found a count of {count}\nexpected {}",
                    written.count
                ));
            }
            returned => compare("rows", &expected.rows, returned.map(Found::into_rows))?,
        }
        let rows = after.iter().map(|row| vec![Some(row.clone())]);
        compare("the table", &evaluate::unordered(rows), table).map(|()| run)
    }
}

pub fn describe(error: &Error) -> String {
    let source = std::error::Error::source(error).map(|source| format!("{source:?}"));
    format!(" {error}: {}", source.unwrap_or_default())
}

pub fn compare(
    what: &str,
    expected: &[Ranked<Sides>],
    found: dsl::Result<Vec<Sides>>,
) -> Result<(), String> {
    let found = match found {
        Ok(found) if agree(expected, &found) => return Ok(()),
        Ok(found) => found.iter().map(|row| format!("\n  {row:?}")).collect(),
        Err(error) => describe(&error),
    };
    let line = |Ranked { rank, row }: &Ranked<Sides>| format!("\n  {rank}: {row:?}");
    let expected: String = expected.iter().map(line).collect();
    Err(format!(
        "found {what}:{found}\nexpected, by rank:{expected}"
    ))
}

/// Rows of equal rank may come in any order; ranks must come in theirs.
fn agree(expected: &[Ranked<Sides>], mut found: &[Sides]) -> bool {
    expected.len() == found.len()
        && expected.chunk_by(|a, b| a.rank == b.rank).all(|ties| {
            let found = found.split_off(..ties.len()).unwrap();
            let mut partners = vec![None; ties.len()];
            (0..ties.len())
                .all(|at| pair(at, ties, found, &mut partners, &mut vec![false; ties.len()]))
        })
}

/// Gives a found row an expected row of its own. An expected row may allow several spellings, so
/// one that is taken can be freed by finding its partner another.
fn pair(
    at: usize,
    expected: &[Ranked<Sides>],
    found: &[Sides],
    partners: &mut [Option<usize>],
    tried: &mut [bool],
) -> bool {
    let fits = |other: &usize| allows(&expected[*other].row, &found[at]);
    let free = (0..expected.len())
        .filter(|other| partners[*other].is_none())
        .find(fits);
    let chosen = free.or_else(|| {
        (0..expected.len()).filter(fits).find(|other| {
            !std::mem::replace(&mut tried[*other], true)
                && pair(partners[*other].unwrap(), expected, found, partners, tried)
        })
    });
    chosen
        .inspect(|other| partners[*other] = Some(at))
        .is_some()
}

pub fn allows(expected: &Sides, found: &Sides) -> bool {
    expected.iter().zip(found).all(|sides| match sides {
        (Some(expected), Some(found)) => {
            // A row that an outer join left without its lists ends early.
            let expected = expected.iter().chain(std::iter::repeat(&Value::Null));
            expected.zip(found).all(|(a, b)| allows_value(a, b))
        }
        (expected, found) => expected == found,
    })
}

fn allows_value(expected: &Value, found: &Value) -> bool {
    let (Value::List(expected), Value::List(found)) = (expected, found) else {
        return expected.allows(found);
    };
    let ranked = |(rank, row): &(usize, Row)| Ranked {
        rank: *rank,
        row: vec![Some(row.clone())],
    };
    let found: Vec<_> = found.iter().map(|entry| ranked(entry).row).collect();
    agree(&expected.iter().map(ranked).collect::<Vec<_>>(), &found)
}

#[test]
fn only_a_merged_text_may_change_its_case() {
    let row = |spellings: &[&str]| {
        let spellings = spellings.iter().map(ToString::to_string).collect();
        vec![Some(vec![Value::Text(
            spellings,
            crate::ast::Origin::Loose,
        )])]
    };
    let expected = evaluate::unordered([row(&["A", "a"]), row(&["a"])]);
    let accepts = |found: [&str; 2]| agree(&expected, &found.map(|text| row(&[text])));
    assert!(accepts(["a", "A"]) && accepts(["A", "a"]) && accepts(["a", "a"]));
    assert!(!accepts(["A", "A"]) && !accepts(["a", "b"]));
}
