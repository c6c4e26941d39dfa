//! Set operations and CTEs.

use super::SelectBuilder;
use crate::plan::{Contents, Cte, Problem, Query, SetOp, Source, Step};
use crate::types::{Row, Scope};

#[diagnostic::on_unimplemented(
    message = "both sides of a SQL set operation need the same row: `{Self}` does not give `{Other}`; `select` the same types, where `nullable()` and `cast` can align them",
    label = "its rows are of another type"
)]
pub trait SameRow<Other> {}
#[diagnostic::do_not_recommend]
impl<R: Row> SameRow<R> for SelectBuilder<R> {}
// With one impl alone, the compiler would assume it and report a bare type mismatch.
#[diagnostic::do_not_recommend]
impl<R: Row> SameRow<std::convert::Infallible> for SelectBuilder<R> {}

/// As a trait, rather than the type itself, it lets a mismatch be reported in our words.
#[diagnostic::on_unimplemented(
    message = "a recursive step must give `{R}` as its start does, not `{Self}`; where only one side is an `Option`, add `nullable()` to the other"
)]
pub trait NextRound<R> {
    fn into_query(self) -> Query;
}

#[diagnostic::do_not_recommend]
impl<R> NextRound<R> for SelectBuilder<R> {
    fn into_query(self) -> Query {
        self.query
    }
}

impl<R: Row> SelectBuilder<R> {
    /// The rows of both queries, each once. Each side keeps its own order and page; the result has no order.
    ///
    #[doc = example!("let query = User::query().select(|u| u.id).union(Sale::query().select(|s| s.user_id));", "\nUNION\n")]
    #[rustfmt::skip] // Compile errors quote the next line.
    pub fn union<Other>(self, other: SelectBuilder<Other>) -> Self where Self: SameRow<Other> {
        Self::new(combine(self.query, SetOp::Union, other.query))
    }

    /// The rows of both queries, repeats included.
    ///
    #[doc = example!("let query = User::query().union_all(User::query());", "\nUNION ALL\n")]
    #[rustfmt::skip] // Compile errors quote the next line.
    pub fn union_all<Other>(self, other: SelectBuilder<Other>) -> Self where Self: SameRow<Other> {
        Self::new(combine(self.query, SetOp::UnionAll, other.query))
    }

    /// The rows that both queries have, each once.
    ///
    #[doc = example!("let query = User::query().select(|u| u.id).intersect(Sale::query().select(|s| s.user_id));", "\nINTERSECT\n")]
    #[rustfmt::skip] // Compile errors quote the next line.
    pub fn intersect<Other>(self, other: SelectBuilder<Other>) -> Self where Self: SameRow<Other> {
        Self::new(combine(self.query, SetOp::Intersect, other.query))
    }

    /// The rows that the other query lacks, each once.
    ///
    #[doc = example!("let query = User::query().select(|u| u.id).except(Sale::query().select(|s| s.user_id));", "\nEXCEPT\n")]
    #[rustfmt::skip] // Compile errors quote the next line.
    pub fn except<Other>(self, other: SelectBuilder<Other>) -> Self where Self: SameRow<Other> {
        Self::new(combine(self.query, SetOp::Except, other.query))
    }

    /// Reads the same rows from a named CTE, which is written once however many clones use it.
    ///
    /// A name that a table or another CTE has gets a number. A query that uses outer columns is
    /// written in place instead.
    ///
    #[doc = example!(
        "let adults = User::query().filter(|u| u.age.ge(18)).cte(\"adults\");\nlet query = adults.clone().join(adults, |(a, b)| a.boss.eq(b.id));",
        "FROM \"adults\" t1\nJOIN \"adults\" t2"
    )]
    #[doc(alias = "with")]
    pub fn cte(self, name: &str) -> Self {
        Self::new(if self.query.is_correlated() {
            self.query
        } else {
            define(name, self.query, None)
        })
    }

    /// These rows, then what `step` makes of them, then what it makes of those, until it gives none.
    ///
    /// `step` must read its argument once, and only filter, join and select it, with any `raw` value
    /// selected last. A cycle in the data never ends, so carry a depth and filter on it where one can occur.
    ///
    #[doc = example!(
        "// User 1 and everyone below.\nlet query = User::query().filter(|u| u.id.eq(1)).recursive(\"team\", |bosses| {\n    bosses.join(User::query(), |(b, u)| u.boss.eq(b.id)).select(|(_, u)| u)\n});",
        r#"WITH RECURSIVE "team" AS ("#
    )]
    pub fn recursive<S: NextRound<R>>(self, name: &str, step: impl FnOnce(Self) -> S) -> Self {
        let (scope, previous) = previous(&self.query);
        Self::new(define(
            name,
            self.query,
            Some((scope, step(Self::new(previous)).into_query())),
        ))
    }
}

fn combine(mut left: Query, op: SetOp, right: Query) -> Query {
    left.push(Step::Combine { op, right });
    if left.lock.is_some()
        || left
            .steps
            .last()
            .and_then(Step::right)
            .is_some_and(|right| right.lock.is_some())
    {
        left.fail(Problem::CombinedLock);
    }
    left
}

fn previous(anchor: &Query) -> (Scope, Query) {
    let scope = Scope::fresh();
    let columns = anchor
        .shape()
        .into_iter()
        .map(|column| crate::plan::ColumnRef {
            nullable: true,
            ..column
        });
    (
        scope,
        Query::new(Source::Previous(scope, columns.collect())),
    )
}

fn define(name: &str, query: Query, recursion: Option<(Scope, Query)>) -> Query {
    let cte = Cte::new(name, query, recursion);
    let problem = if name.is_empty() {
        Some(Problem::EmptyName)
    } else if cte.recursion.is_some()
        && cte
            .queries()
            .any(|query| query.has(Contents::COLUMN) && query.is_correlated())
    {
        Some(Problem::CorrelatedRecursion)
    } else {
        None
    };
    let mut reader = Query::new(Source::Cte(cte.into()));
    problem.into_iter().for_each(|problem| reader.fail(problem));
    reader
}
