//! Writes "the rows after this one" so that the engine starts its index scan there.
//!
//! For the keys `a, id`, those rows are two ranges of the index: `a = ? AND id > ?`, then `a > ?`. A key that
//! can be NULL adds one more. Engines differ in how they must be told:
//!
//! - PostgreSQL seeks by `(a, id) > (?, ?)`, which serves if all keys run one way and none can be NULL.
//! - MariaDB seeks by an OR of the ranges, if the order is the index's.
//! - Otherwise each range gets a SELECT with a limit of its own, and we sort their few rows again.

use super::{Key, Start};
use crate::dialect::Engine;
use crate::plan::{Count, Direction, Expr, Page, Query, SetOp, SortKey, Step, function};

/// A key as the page reads it, which is backward for a previous page.
struct Read<'a> {
    key: &'a Key,
    descending: bool,
    /// Where its NULLs come, if it can be NULL.
    nulls_first: Option<bool>,
    /// That is where the engine puts them anyway, and so where an index has them.
    is_natural: bool,
}

/// Rows that lie together in an index.
struct Range {
    conditions: Vec<Expr>,
    /// So many keys are either NULL in all of its rows, or in none.
    settled: usize,
}

pub(super) fn page(
    query: &Query,
    keys: &[Key],
    start: &Start,
    rows: i64,
    engine: &Engine,
) -> Query {
    let reads: Vec<_> = keys
        .iter()
        .map(|key| Read::new(key, start.is_backward, engine))
        .collect();
    let first_rows = |mut query: Query, condition: Option<Expr>, settled| {
        let is_null = |read: &Read<'_>| {
            let mut conjuncts = condition.iter().flat_map(Expr::conjuncts);
            conjuncts.any(|conjunct| *conjunct == read.test(function::IS_NULL))
        };
        let keys = reads
            .iter()
            .enumerate()
            .filter(|(_, read)| engine.can.indexes_order_by_null || !is_null(read))
            .map(|(at, read)| read.sort_key(at < settled))
            .collect();
        condition
            .into_iter()
            .for_each(|condition| query.filter(condition));
        query.push(Step::Order {
            keys,
            append: false,
        });
        query.push(Step::Page(Page {
            limit: Some(Count::Fixed(rows)),
            ..Page::default()
        }));
        query
    };
    // A union reads the query once for each range, which pays only with an index. It cannot be locked, and it
    // turns an ENUM into text, which sorts differently.
    let may_split = reads.first().is_some_and(|read| read.key.is_stored)
        && query.lock.is_none()
        && !keys.iter().any(|key| key.may_be_label)
        && !(engine.can.merges_ranges && reads.first().is_some_and(|read| read.is_natural));
    let ranges = match reads.first() {
        _ if let Some(condition) =
            row_comparison(&reads, start).filter(|_| engine.can.seeks_by_row) =>
        {
            return first_rows(query.clone(), Some(condition), 0);
        }
        Some(_) if !start.values.is_empty() => ranges(&reads, start, engine),
        Some(read) if may_split && !read.is_natural => {
            [read.is_null(engine), read.test(function::IS_NOT_NULL)]
                .map(|condition| Range {
                    conditions: vec![condition],
                    settled: 1,
                })
                .into()
        }
        _ => return first_rows(query.clone(), None, 0),
    };
    if !may_split || ranges.len() < 2 {
        let settled = if let [only] = ranges.as_slice() {
            only.settled
        } else {
            0
        };
        return first_rows(
            query.clone(),
            Some(Expr::any(
                ranges.into_iter().map(|range| Expr::all(range.conditions)),
            )),
            settled,
        );
    }
    let branches = ranges.into_iter().map(|range| {
        first_rows(
            query.clone(),
            Some(Expr::all(range.conditions)),
            range.settled,
        )
    });
    let union = branches.reduce(|mut union, right| {
        union.push(Step::Combine {
            op: SetOp::UnionAll,
            right,
        });
        union
    });
    first_rows(union.unwrap_or_else(|| query.clone()), None, 0)
}

fn row_comparison(reads: &[Read<'_>], start: &Start) -> Option<Expr> {
    let first = reads.first().filter(|_| !start.values.is_empty())?;
    let values = start.values.iter().cloned().collect::<Option<_>>()?;
    reads
        .iter()
        .all(|read| read.descending == first.descending && !read.key.nullable)
        .then(|| {
            Expr::compare_rows(
                first.beyond(start.is_inclusive),
                reads.iter().map(|read| read.key.value.clone()).collect(),
                values,
            )
        })
}

/// For each key, the rows that equal the start in all earlier keys, and come later in this one.
fn ranges(reads: &[Read<'_>], start: &Start, engine: &Engine) -> Vec<Range> {
    let (mut ranges, mut equal) = (Vec::new(), Vec::new());
    for ((read, value), settled) in reads.iter().zip(&start.values).zip(1..) {
        let is_inclusive = start.is_inclusive && settled == reads.len();
        let compare = |func, value: &Expr| read.key.value.clone().compare(func, value.clone());
        let later = match value {
            Some(value) => [
                (read.nulls_first == Some(false)).then(|| read.is_null(engine)),
                Some(compare(read.beyond(is_inclusive), value)),
            ],
            None => [
                (read.nulls_first == Some(true)).then(|| read.test(function::IS_NOT_NULL)),
                is_inclusive.then(|| read.is_null(engine)),
            ],
        };
        ranges.extend(later.into_iter().flatten().map(|last| Range {
            conditions: [equal.as_slice(), &[last]].concat(),
            settled,
        }));
        equal.push(value.as_ref().map_or_else(
            || read.is_null(engine),
            |value| compare(function::EQ, value),
        ));
    }
    ranges.reverse();
    ranges
}

impl<'a> Read<'a> {
    fn new(key: &'a Key, is_backward: bool, engine: &Engine) -> Self {
        let natural = engine.can.nulls_sort_lowest != key.direction.descending;
        let nulls_first = key.direction.nulls_first.unwrap_or(natural);
        Self {
            key,
            descending: key.direction.descending != is_backward,
            nulls_first: key.nullable.then_some(nulls_first != is_backward),
            is_natural: !key.nullable || nulls_first == natural,
        }
    }

    /// It says where NULLs go only if it must, since that can keep an index from serving.
    fn sort_key(&self, is_settled: bool) -> SortKey {
        let nulls_first = self.nulls_first.filter(|_| !self.is_natural && !is_settled);
        SortKey {
            expr: self.key.value.clone(),
            direction: Direction {
                descending: self.descending,
                nulls_first,
                ..Direction::default()
            },
        }
    }

    fn beyond(&self, is_inclusive: bool) -> function::Func {
        match (self.descending, is_inclusive) {
            (false, false) => function::GT,
            (false, true) => function::GE,
            (true, false) => function::LT,
            (true, true) => function::LE,
        }
    }

    fn test(&self, func: function::Func) -> Expr {
        self.key.value.clone().test(func)
    }

    fn is_null(&self, engine: &Engine) -> Expr {
        if self.key.is_stored && !engine.can.looks_up_nulls_in_order {
            // `OR x < NULL` adds no row, and makes the lookup a scan of the index in its order.
            let value = &self.key.value;
            self.test(function::IS_NULL)
                .or(value.clone().compare(function::LT, Expr::null(value.ty())))
        } else {
            self.test(function::IS_NULL)
        }
    }
}
