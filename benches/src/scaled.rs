//! Queries that can be built at any size.

use dsl::prelude::*;

use crate::shapes::tables::TableA;

type Ids = SelectBuilder<i64>;
/// A name, the smaller size, and the query of a size.
pub type Case = (&'static str, i64, fn(i64) -> Ids);

pub const CASES: [Case; 9] = [
    ("conditions", 5_000, |size| {
        ids().filter(|id| (1..size).fold(id.eq(0), |so_far, n| so_far.or(id.eq(n))))
    }),
    ("list values", 10_000, |size| {
        ids().filter(|id| id.is_in(0..size))
    }),
    ("steps", 5_000, |size| {
        (0..size).fold(ids(), |query, n| query.filter(|id| id.ne(n)))
    }),
    ("joins", 6, |size| {
        (1..size).fold(ids(), |query, _| {
            query.join(ids(), |(a, b)| a.eq(b)).select(|(_, b)| b)
        })
    }),
    ("depth of EXISTS, decorrelated", 4, |size| {
        nested(
            size,
            None,
            |inner, outer| inner.eq(outer),
            |inner, _| inner.exists().into(),
        )
        .decorrelate()
    }),
    ("depth of EXISTS by inequality, decorrelated", 4, |size| {
        nested(
            size,
            None,
            |inner, outer| inner.lt(outer),
            |inner, _| inner.exists().into(),
        )
        .decorrelate()
    }),
    ("depth of counts, decorrelated", 4, |size| {
        nested(
            size,
            None,
            |inner, outer| inner.eq(outer),
            |inner, id| id.gt(inner.count()),
        )
        .decorrelate()
    }),
    ("depth of IN, decorrelated", 4, |size| {
        nested(
            size,
            None,
            |inner, outer| inner.eq(outer),
            |inner, id| id.is_in(inner),
        )
        .decorrelate()
    }),
    ("depth of subqueries in FROM, optimized", 4, |size| {
        (0..size)
            .fold(ids(), |query, n| {
                query
                    .distinct()
                    .join(ids(), |(a, b)| a.eq(b))
                    .filter(|(_, b)| b.ne(n))
                    .select(|(_, b)| b)
            })
            .optimize()
    }),
];

fn ids() -> Ids {
    TableA::query().select(|a| a.id)
}

fn nested(
    depth: i64,
    outer: Option<Column<i64>>,
    link: fn(Column<i64>, Column<i64>) -> Expr<bool>,
    test: fn(Ids, Column<i64>) -> Expr<bool>,
) -> Ids {
    let query = ids().filter(|id| all(outer.map(|outer| link(id, outer))));
    if depth == 0 {
        query
    } else {
        query.filter(|id| test(nested(depth - 1, Some(id), link, test), id))
    }
}
