//! Builds a random query through the public API.

use chrono::NaiveDate;
use dsl::prelude::*;

use crate::ast::{
    self, Aggregate, Comparison, Key, Kind, Operator, Query, SetOp, Source, Statement, Step, Term,
    Test, WindowFunction,
};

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

pub enum Built {
    Plain(Rows),
    Left(SelectBuilder<(Triple, Option<Triple>)>),
    Right(SelectBuilder<(Option<Triple>, Triple)>),
    Full(SelectBuilder<(Option<Triple>, Option<Triple>)>),
}

/// The enclosing rows, the current one last.
#[derive(Clone, Default)]
struct Scope(Vec<Vec<Number>>);

/// The scope with a new current row, made of these sides.
macro_rules! with {
    ($scope:expr, $($side:ident),+) => {
        $scope.with(vec![$($side.x.nullable(), $side.y.nullable(), $side.z.nullable()),+])
    };
}

pub fn statement(statement: &Statement) -> Built {
    let scope = Scope::default();
    let left = scope.query(&statement.query);
    let Some((kind, right, on)) = &statement.ending else {
        return Built::Plain(left);
    };
    let (right, on) = (
        scope.query(right),
        |(a, b): (TripleColumns, TripleColumns)| with!(scope, a, b).test(on),
    );
    match kind {
        Kind::Right => Built::Right(left.right_join(right, on)),
        Kind::Full => Built::Full(left.full_join(right, on)),
        _ => Built::Left(left.left_join(right, on)),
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

fn literal(value: ast::Value) -> Number {
    value.map_or_else(|| null::<i64>().nullable(), |value| lit(value).nullable())
}

fn text(number: Number) -> Expr<Option<String>> {
    number.cast()
}

impl Scope {
    fn with(&self, row: Vec<Number>) -> Self {
        Self(self.0.iter().cloned().chain([row]).collect())
    }

    fn query(&self, query: &Query) -> Rows {
        let source = match query.source {
            Source::Table(number) => table(number),
            Source::Constants([x, y, z]) => select(TripleExprs { x, y, z }),
        };
        query
            .steps
            .iter()
            .fold(source, |rows, step| self.step(rows, step))
    }

    fn items(&self, items: &[Term; 3]) -> TripleExprs<Number, Number, Number> {
        let [x, y, z] = items.each_ref().map(|item| self.term(item));
        TripleExprs { x, y, z }
    }

    fn keys(&self, keys: &[Key]) -> Vec<SortKey> {
        let key = |key: &Key| {
            let directed = if key.descending {
                self.term(&key.term).desc()
            } else {
                self.term(&key.term).asc()
            };
            if key.nulls_first {
                directed.nulls_first()
            } else {
                directed.nulls_last()
            }
        };
        keys.iter().map(key).collect()
    }

    fn step(&self, rows: Rows, step: &Step) -> Rows {
        match step {
            Step::Filter(test) => rows.filter(|r| with!(self, r).test(test)),
            Step::Order(keys) => rows.order_by(|r| with!(self, r).keys(keys)),
            Step::ThenOrder(keys) => rows.then_order_by(|r| with!(self, r).keys(keys)),
            Step::Limit(count) => rows.limit(*count),
            Step::Offset(count) => rows.offset(*count),
            Step::Distinct { .. } => rows.distinct(),
            Step::Select(items) => rows.select(|r| with!(self, r).items(items)),
            Step::Join {
                kind,
                right,
                on,
                select,
            } => {
                let right = right
                    .as_ref()
                    .map_or_else(|| rows.clone(), |right| self.query(right));
                self.join(rows, *kind, right, on.as_ref(), select)
            }
            Step::Chain {
                chain,
                joins,
                filter,
                select,
            } => self.chain(rows, *chain, joins, filter.as_ref(), select),
            Step::Lateral {
                optional: false,
                right,
                select,
            } => rows
                .join_lateral(|r| with!(self, r).query(right))
                .select(|(a, b)| with!(self, a, b).items(select)),
            Step::Lateral { right, select, .. } => rows
                .left_join_lateral(|r| with!(self, r).query(right))
                .select(|(a, b)| with!(self, a, b).items(select)),
            Step::Group { plain, aggregates } => self.group(rows, plain, aggregates),
            Step::Window(window) => rows.select(|r| TripleExprs {
                x: r.x,
                y: r.y,
                z: with!(self, r).window(window),
            }),
            Step::Combine(SetOp::Union, right) => rows.union(self.query(right)),
            Step::Combine(SetOp::UnionAll, right) => rows.union_all(self.query(right)),
            Step::Combine(SetOp::Intersect, right) => rows.intersect(self.query(right)),
            Step::Combine(SetOp::Except, right) => rows.except(self.query(right)),
            // The name is also a table's.
            Step::Cte => rows.cte("a"),
            Step::Recursive(joins) => rows.recursive("sub", |previous| {
                joins
                    .iter()
                    .fold(previous.filter(|p| p.x.between(0, 2)), follow)
                    .select(|p| TripleExprs {
                        x: p.x + 1,
                        y: p.z,
                        z: p.y,
                    })
            }),
        }
    }

    fn join(
        &self,
        left: Rows,
        kind: Kind,
        right: Rows,
        on: Option<&Test>,
        select: &[Term; 3],
    ) -> Rows {
        let Some(on) = on else {
            return left
                .cross_join(right)
                .select(|(a, b)| with!(self, a, b).items(select));
        };
        let on = |(a, b): (TripleColumns, TripleColumns)| with!(self, a, b).test(on);
        match kind {
            Kind::Inner => left
                .join(right, on)
                .select(|(a, b)| with!(self, a, b).items(select)),
            Kind::Left => left
                .left_join(right, on)
                .select(|(a, b)| with!(self, a, b).items(select)),
            Kind::Right => left
                .right_join(right, on)
                .select(|(a, b)| with!(self, a, b).items(select)),
            Kind::Full => left
                .full_join(right, on)
                .select(|(a, b)| with!(self, a, b).items(select)),
        }
    }

    fn chain(
        &self,
        rows: Rows,
        chain: usize,
        joins: &[(Query, Test)],
        filter: Option<&Test>,
        select: &[Term; 3],
    ) -> Rows {
        let side = |at: usize| self.query(&joins[at].0);
        macro_rules! first_two {
            ($first:ident, $second:ident) => {
                rows.$first(side(0), |(a, b)| with!(self, a, b).test(&joins[0].1))
                    .filter(|(a, b)| all(filter.map(|filter| with!(self, a, b).test(filter))))
                    .$second(side(1), |(a, b, c)| with!(self, a, b, c).test(&joins[1].1))
            };
        }
        match chain {
            0 => first_two!(left_join, join)
                .left_join(side(2), |(a, b, c, d)| {
                    with!(self, a, b, c, d).test(&joins[2].1)
                })
                .select(|(a, b, c, d)| with!(self, a, b, c, d).items(select)),
            1 => {
                first_two!(join, right_join).select(|(a, b, c)| with!(self, a, b, c).items(select))
            }
            _ => first_two!(full_join, left_join)
                .select(|(a, b, c)| with!(self, a, b, c).items(select)),
        }
    }

    fn group(&self, rows: Rows, plain: &[Term], aggregates: &[(Aggregate, Term)]) -> Rows {
        let key = |r: TripleColumns, at: usize| with!(self, r).term(&plain[at]);
        let aggregate = |r: TripleColumns, at: usize| {
            let value = with!(self, r).term(&aggregates[at].1);
            match aggregates[at].0 {
                Aggregate::CountAll => count().nullable(),
                Aggregate::Count => value.count().nullable(),
                Aggregate::CountDistinct => value.count_distinct().nullable(),
                Aggregate::Sum => value.sum(),
                Aggregate::Min => value.min(),
                Aggregate::Max => value.max(),
                Aggregate::DoubleAvg => (value.avg() * 2.0).cast(),
                Aggregate::JoinedLength => text(value).string_agg(", ").length().cast(),
                Aggregate::DistinctJoinedLength => {
                    text(value).string_agg_distinct(", ").length().cast()
                }
            }
        };
        match plain.len() {
            0 => rows.select(|r| TripleExprs {
                x: aggregate(r, 0),
                y: aggregate(r, 1),
                z: aggregate(r, 2),
            }),
            1 => rows.select(|r| TripleExprs {
                x: key(r, 0),
                y: aggregate(r, 0),
                z: aggregate(r, 1),
            }),
            _ => rows.select(|r| TripleExprs {
                x: key(r, 0),
                y: key(r, 1),
                z: aggregate(r, 0),
            }),
        }
    }

    fn window(&self, call: &ast::Window) -> Expr<Option<i64>, dsl::Windowed> {
        let (value, rows) = (
            self.term(&call.argument),
            window()
                .partition_by(self.term(&call.partition))
                .order_by(self.keys(&call.order)),
        );
        match call.function {
            WindowFunction::Rank => rank().over(rows).nullable(),
            WindowFunction::DenseRank => dense_rank().over(rows).nullable(),
            WindowFunction::RowNumber => row_number().over(rows).nullable(),
            WindowFunction::Ntile(tiles) => ntile(tiles).over(rows).nullable(),
            WindowFunction::RunningSum => value.sum().over(rows),
            WindowFunction::RunningCount => value.count().over(rows).nullable(),
            WindowFunction::Lag(count) => value.lag(count).over(rows),
            WindowFunction::Lead(count) => value.lead(count).over(rows),
            WindowFunction::MovingMax(before) => value
                .max()
                .over(rows.rows(FrameBound::Preceding(before), FrameBound::Following(1))),
        }
    }

    fn term(&self, term: &Term) -> Number {
        match term {
            Term::Column { level, index } => self.0[self.0.len() - 1 - level][*index].clone(),
            Term::Literal(value) => literal(*value),
            Term::Binary(operator, a, b) => {
                let (a, b) = (self.term(a), self.term(b));
                match operator {
                    Operator::Add => a + b,
                    Operator::Sub => a - b,
                    Operator::Mul => a * b,
                    Operator::Div => a / b.null_if(0),
                    Operator::Rem => a % b.null_if(0),
                    Operator::Coalesce => a.coalesce(b),
                    Operator::NullIf => a.null_if(b),
                    Operator::Digits => text(a).concat(text(b)).replace("-", "").length().cast(),
                    Operator::RawSub => raw("{} - {}", (a, b)),
                }
            }
            Term::Neg(a) => -self.term(a),
            Term::Abs(a) => self.term(a).abs(),
            Term::Day(a) => lit(NaiveDate::from_ymd_opt(2024, 2, 25).unwrap())
                .add_days(self.term(a) % 20)
                .day()
                .cast(),
            Term::Case(test, a, b) => when(self.test(test), self.term(a)).otherwise(self.term(b)),
            Term::Flag(test) => self.test(test).cast(),
            Term::Scalar(query) => self.query(query).select(|r| r.z).scalar().into(),
            Term::Count(query) => self.query(query).count().nullable(),
        }
    }

    fn test(&self, test: &Test) -> Predicate {
        match test {
            Test::Compare(comparison, a, b) => {
                let (a, b) = (self.term(a), self.term(b));
                match comparison {
                    Comparison::Eq => a.eq(b),
                    Comparison::Ne => a.ne(b),
                    Comparison::Lt => a.lt(b),
                    Comparison::Le => a.le(b),
                    Comparison::Gt => a.gt(b),
                    Comparison::Ge => a.ge(b),
                    Comparison::Distinct => a.is_distinct_from(b).nullable(),
                    Comparison::NotDistinct => a.is_not_distinct_from(b).nullable(),
                }
            }
            Test::IsNull(a) => self.term(a).is_null().nullable(),
            Test::Between(a, low, high) => self.term(a).between(self.term(low), self.term(high)),
            Test::InList {
                term,
                list,
                negated: false,
            } => self.term(term).is_in(list),
            Test::InList { term, list, .. } => self.term(term).not_in(list),
            Test::StartsWith(a, b) => text(self.term(a)).starts_with(text(self.term(b))),
            Test::Not(test) => !self.test(test),
            Test::All(tests) => all(tests.iter().map(|test| self.test(test))),
            Test::Any(tests) => any(tests.iter().map(|test| self.test(test))),
            Test::Exists(query) => self.query(query).exists().nullable(),
            Test::In(a, query) => self.term(a).is_in(self.query(query).select(|r| r.z)),
            Test::InRows([a, b], query) => {
                (self.term(a), self.term(b)).is_in(self.query(query).select(|r| (r.x, r.y)))
            }
            Test::EqRow([a, b], query) => {
                (self.term(a), self.term(b)).eq_row(self.query(query).select(|r| (r.x, r.y)))
            }
        }
    }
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
