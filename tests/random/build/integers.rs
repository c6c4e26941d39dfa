//! The tables and rows of the integer family.

use dsl::prelude::*;

use super::dynamic::{Any, Columns, Decode, Scalar, literal};
use super::runnable::{Runnable, fetching, pageable};
use super::{Form, Scope};
use crate::ast::{
    self, Aggregate, Count, Data, Kind, Query, SetOp, Source, Statement, Step, Term, Test,
};
use crate::support::Db;

macro_rules! tables {
    ($($table:ident),+) => {$(
        #[derive(Table)]
        pub struct $table {
            pub x: Option<i64>,
            pub y: Option<i64>,
            pub z: Option<i64>,
        }
    )+};
}
tables!(A, B, C);

#[derive(Table)]
pub struct Keyed {
    #[dsl(primary_key)]
    pub id: i64,
    pub y: Option<i64>,
    pub z: Option<i64>,
}

#[derive(Row)]
pub struct Triple {
    pub x: Option<i64>,
    pub y: Option<i64>,
    pub z: Option<i64>,
}

type Rows = SelectBuilder<Triple>;
type Number = Expr<Option<i64>>;

columns!(TripleColumns: x, y, z);

impl Decode for Triple {
    fn sides(self) -> Vec<Option<ast::Row>> {
        vec![Some([self.x, self.y, self.z].map(Scalar::value).into())]
    }
}

fn numbers(row: &ast::Row) -> [Option<i64>; 3] {
    [0, 1, 2].map(|at| i64::of(&row[at]))
}

pub(super) fn load(db: &mut Db, data: &Data) {
    let rows = |table: usize| data[table].iter().map(numbers);
    db.load(rows(0).map(|[x, y, z]| A { x, y, z }));
    db.load(rows(1).map(|[x, y, z]| B { x, y, z }));
    db.load(rows(2).map(|[x, y, z]| C { x, y, z }));
    db.load(data[3].iter().map(keyed));
    if db.dialect() != Dialect::DataFusion {
        db.execute("CREATE INDEX by_y ON keyed (y)");
    }
}

fn keyed(row: &ast::Row) -> Keyed {
    let [id, y, z] = numbers(row);
    Keyed {
        id: id.unwrap(),
        y,
        z,
    }
}

pub(super) fn refill_keyed(db: &mut Db, rows: &[ast::Row]) {
    db.execute("DELETE FROM keyed");
    db.run(&Keyed::insert(rows.iter().map(keyed))).unwrap();
}

steps!();
collections!(Triple, i64);

fn source(_: &Scope, source: &Source) -> Rows {
    match source {
        Source::Table(number) => table(*number),
        Source::Elements(_) => unreachable!("it has no arrays"),
        Source::Values(rows) => dsl::values(rows.iter().map(|row| <(_, _, _)>::from(numbers(row))))
            .select(|(x, y, z)| TripleExprs { x, y, z }),
        Source::Series(from, to) => {
            dsl::series(*from, *to).select(|n| TripleExprs { x: n, y: n, z: n })
        }
        Source::Indexed => Keyed::query().use_index("by_y").select(|t| TripleExprs {
            x: t.id,
            y: t.y,
            z: t.z,
        }),
        Source::Constants(row) => {
            let [x, y, z] = numbers(row);
            select(TripleExprs { x, y, z })
        }
    }
}

fn table(number: usize) -> Rows {
    match number {
        0 => A::query().select(|t| TripleExprs {
            x: t.x,
            y: t.y,
            z: t.z,
        }),
        1 => B::query().select(|t| TripleExprs {
            x: t.x,
            y: t.y,
            z: t.z,
        }),
        2 => C::query().select(|t| TripleExprs {
            x: t.x,
            y: t.y,
            z: t.z,
        }),
        _ => Keyed::query().select(|t| TripleExprs {
            x: t.id,
            y: t.y,
            z: t.z,
        }),
    }
}

fn items(scope: &Scope, terms: &[Term]) -> TripleExprs<Number, Number, Number> {
    exprs(|at| scope.term(&terms[at]))
}

fn exprs(item: impl FnMut(usize) -> Any) -> TripleExprs<Number, Number, Number> {
    let [x, y, z] = [0, 1, 2].map(item).map(Any::typed);
    TripleExprs { x, y, z }
}

/// The keys come first.
fn group(scope: &Scope, rows: Rows, terms: &[(Option<Aggregate>, Term)]) -> Rows {
    let value = |r: TripleColumns, at: usize| scope.seeing(r).term(&terms[at].1);
    let key = |r, at| value(r, at).typed::<i64>();
    let aggregate = |r: TripleColumns, at: usize| {
        scope
            .seeing(r)
            .aggregate(terms[at].0.unwrap(), &terms[at].1)
            .typed::<i64>()
    };
    match terms.iter().filter(|term| term.0.is_none()).count() {
        0 => rows.select(|r| TripleExprs {
            x: aggregate(r, 0),
            y: aggregate(r, 1),
            z: aggregate(r, 2),
        }),
        1 => rows.select(|r| TripleExprs {
            x: key(r, 0),
            y: aggregate(r, 1),
            z: aggregate(r, 2),
        }),
        _ => rows.select(|r| TripleExprs {
            x: key(r, 0),
            y: key(r, 1),
            z: aggregate(r, 2),
        }),
    }
}

fn rollup(scope: &Scope, rows: Rows, keys: &[Term; 2], aggregate: Aggregate, value: &Term) -> Rows {
    rows.select(|r| {
        let scope = scope.seeing(r);
        let [first, second] = keys.each_ref().map(|key| scope.term(key).typed::<i64>());
        // Where the two keys are equal, `is_rolled_up` would speak of the first.
        let second = second * 1;
        let mark = dsl::is_rolled_up(second.clone()).cast::<i64>() * 100;
        (
            dsl::rollup((first + 0, second)),
            scope.aggregate(aggregate, value).typed::<i64>() + mark,
        )
    })
    .select(|((x, y), z)| TripleExprs { x, y, z })
}

fn windowed(scope: &Scope, rows: Rows, call: &ast::Window) -> Rows {
    rows.select(|r| TripleExprs {
        x: r.x,
        y: r.y,
        z: scope.seeing(r).window(call).typed::<i64>(),
    })
}

fn recursive(rows: Rows, joins: &[(ast::Round, usize)]) -> Rows {
    rows.recursive("sub", |previous| {
        joins
            .iter()
            .fold(previous.filter(|p| p.x.between(0, 2)), follow)
            .select(|p| TripleExprs {
                x: p.x + 1,
                y: p.z,
                z: p.y,
            })
    })
}

/// Replaces the previous rows' `y` by that of the table's rows whose `x` it equals.
fn follow(
    previous: SelectBuilder<Triple>,
    (way, number): &(ast::Round, usize),
) -> SelectBuilder<Triple> {
    let table = table(*number);
    match way {
        ast::Round::PreviousJoinsTable => {
            previous
                .join(table, |(p, t)| p.y.eq(t.x))
                .select(|(p, t)| TripleExprs {
                    x: p.x,
                    y: t.y,
                    z: p.z,
                })
        }
        ast::Round::TableJoinsPrevious => {
            table
                .join(previous, |(t, p)| p.y.eq(t.x))
                .select(|(t, p)| TripleExprs {
                    x: p.x,
                    y: t.y,
                    z: p.z,
                })
        }
        ast::Round::PreviousLeftJoinsTable => previous
            .left_join(table, |(p, t)| p.y.eq(t.x))
            .select(|(p, t)| TripleExprs {
                x: p.x,
                y: t.y,
                z: p.z,
            }),
        ast::Round::TableRightJoinsPrevious => table
            .right_join(previous, |(t, p)| p.y.eq(t.x))
            .select(|(t, p)| TripleExprs {
                x: p.x,
                y: t.y,
                z: p.z,
            }),
    }
}

fn unnest(_: &Scope, _: Rows, _: bool, _: &Term, _: usize) -> Rows {
    unreachable!("it has no arrays")
}
