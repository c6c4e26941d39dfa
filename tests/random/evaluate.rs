//! What a random query means, worked out over `Vec`s with nothing from the library.
//!
//! Everything returns `None` for a query that has no single right answer, or is too large to bother.

use std::cell::Cell;
use std::cmp::Ordering;

use crate::ast::*;

/// Rows with the same rank tie in the query's order.
#[derive(Debug, Clone, Copy)]
pub struct Ranked<R> {
    pub rank: usize,
    pub row: R,
}

type Rows = Vec<Ranked<Row>>;
/// A joined row: one entry for each side, `None` where it found no match.
type Sides = Vec<Option<Row>>;
type Truth = Option<bool>;

#[derive(Clone)]
struct Scope<'a> {
    data: &'a Data,
    rows: Vec<Vec<Value>>,
    fuel: &'a Cell<u32>,
}

pub fn statement(statement: &Statement, data: &Data) -> Option<Vec<Ranked<[Option<Row>; 2]>>> {
    let scope = Scope {
        data,
        rows: Vec::new(),
        fuel: &Cell::new(20_000),
    };
    let mut rows = sides(scope.query(&statement.query)?);
    if let Some((kind, right, on)) = &statement.ending {
        rows = scope.join(rows, 1, *kind, &scope.query(right)?, Some(on))?;
    }
    Some(
        rows.into_iter()
            .map(|Ranked { rank, row }| Ranked {
                rank,
                row: [row[0], row.get(1).copied().flatten()],
            })
            .collect(),
    )
}

fn unordered<R>(rows: impl IntoIterator<Item = R>) -> Vec<Ranked<R>> {
    rows.into_iter()
        .map(|row| Ranked { rank: 0, row })
        .collect()
}

fn sides(rows: Rows) -> Vec<Ranked<Sides>> {
    rows.into_iter()
        .map(|Ranked { rank, row }| Ranked {
            rank,
            row: vec![Some(row)],
        })
        .collect()
}

fn distinct(rows: Rows) -> Rows {
    let mut seen = std::collections::HashSet::new();
    rows.into_iter()
        .filter(|ranked| seen.insert(ranked.row))
        .collect()
}

fn page(mut rows: Rows, offset: u64, limit: u64) -> Option<Rows> {
    let [start, end] =
        [offset, offset.saturating_add(limit)].map(|cut| cut.min(rows.len() as u64) as usize);
    let splits_a_tie = |cut: usize| {
        cut > 0
            && cut < rows.len()
            && rows[cut - 1].rank == rows[cut].rank
            && rows
                .iter()
                .any(|other| other.rank == rows[cut].rank && other.row != rows[cut].row)
    };
    (start == end || !(splits_a_tie(start) || splits_a_tie(end)))
        .then(|| rows.drain(start..end).collect())
}

fn compare_keys(keys: &[Key], a: &[Value], b: &[Value]) -> Ordering {
    let compare = |(key, (a, b)): (&Key, (&Value, &Value))| match (a, b) {
        (Some(a), Some(b)) => {
            if key.descending {
                b.cmp(a)
            } else {
                a.cmp(b)
            }
        }
        _ if key.nulls_first => a.is_some().cmp(&b.is_some()),
        _ => a.is_none().cmp(&b.is_none()),
    };
    keys.iter()
        .zip(a.iter().zip(b))
        .map(compare)
        .fold(Ordering::Equal, Ordering::then)
}

fn and(truths: impl IntoIterator<Item = Truth>) -> Truth {
    let truths: Vec<_> = truths.into_iter().collect();
    if truths.contains(&Some(false)) {
        Some(false)
    } else {
        (!truths.contains(&None)).then_some(true)
    }
}

fn or(truths: impl IntoIterator<Item = Truth>) -> Truth {
    and(truths.into_iter().map(|truth| truth.map(|truth| !truth))).map(|truth| !truth)
}

fn equal(a: Value, b: Value) -> Truth {
    a.zip(b).map(|(a, b)| a == b)
}

fn aggregate(function: Aggregate, values: &[Value]) -> Value {
    let present: Vec<i64> = values.iter().flatten().copied().collect();
    let different: Vec<i64> = std::collections::BTreeSet::from_iter(present.clone())
        .into_iter()
        .collect();
    let sum = present.iter().copied().reduce(|a, b| a + b);
    let joined = |values: &[i64]| {
        sum.map(|_| {
            values
                .iter()
                .map(i64::to_string)
                .collect::<Vec<_>>()
                .join(", ")
                .len() as i64
        })
    };
    match function {
        Aggregate::CountAll => Some(values.len() as i64),
        Aggregate::Count => Some(present.len() as i64),
        Aggregate::CountDistinct => Some(different.len() as i64),
        Aggregate::Sum => sum,
        Aggregate::Min => different.first().copied(),
        Aggregate::Max => different.last().copied(),
        Aggregate::DoubleAvg => sum.map(|sum| 2 * sum / present.len() as i64),
        Aggregate::JoinedLength => joined(&present),
        Aggregate::DistinctJoinedLength => joined(&different),
    }
}

impl Scope<'_> {
    fn with(&self, row: &[Value]) -> Option<Self> {
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        let mut inner = self.clone();
        inner.rows.push(row.to_vec());
        Some(inner)
    }

    fn with_sides(&self, sides: &Sides) -> Option<Self> {
        self.with(
            &sides
                .iter()
                .flat_map(|side| side.unwrap_or_default())
                .collect::<Vec<_>>(),
        )
    }

    fn query(&self, query: &Query) -> Option<Rows> {
        let mut rows = match query.source {
            Source::Table(number) => unordered(self.data[number].clone()),
            Source::Constants(row) => unordered([row]),
        };
        let mut steps = query.steps.as_slice();
        while let [step, rest @ ..] = steps {
            (rows, steps) = match steps {
                [Step::Limit(limit), Step::Offset(offset), rest @ ..]
                | [Step::Offset(offset), Step::Limit(limit), rest @ ..] => {
                    (page(rows, *offset, *limit)?, rest)
                }
                _ => (self.step(rows, step)?, rest),
            };
        }
        Some(rows)
    }

    fn step(&self, rows: Rows, step: &Step) -> Option<Rows> {
        match step {
            Step::Filter(test) => Some(
                self.filter(sides(rows), test)?
                    .into_iter()
                    .map(|Ranked { rank, row }| Ranked {
                        rank,
                        row: row[0].unwrap(),
                    })
                    .collect(),
            ),
            Step::Order(keys) => {
                self.sort(unordered(rows.into_iter().map(|ranked| ranked.row)), keys)
            }
            Step::ThenOrder(keys) => self.sort(rows, keys),
            Step::Limit(limit) => page(rows, 0, *limit),
            Step::Offset(offset) => page(rows, *offset, u64::MAX),
            Step::Distinct { keeps_order: true } => Some(distinct(rows)),
            Step::Distinct { .. } => Some(unordered(
                distinct(rows).into_iter().map(|ranked| ranked.row),
            )),
            Step::Select(items) => self.select(sides(rows), items),
            Step::Join {
                kind,
                right,
                on,
                select,
            } => {
                let right = right
                    .as_ref()
                    .map_or(Some(rows.clone()), |right| self.query(right))?;
                self.select(
                    self.join(sides(rows), 1, *kind, &right, on.as_ref())?,
                    select,
                )
            }
            Step::Chain {
                chain,
                joins,
                filter,
                select,
            } => {
                let mut rows = sides(rows);
                for ((kind, (right, on)), width) in CHAINS[*chain].iter().zip(joins).zip(1..) {
                    rows = self.join(rows, width, *kind, &self.query(right)?, Some(on))?;
                    if let Some(filter) = filter.as_ref().filter(|_| width == 1) {
                        rows = self.filter(rows, filter)?;
                    }
                }
                self.select(rows, select)
            }
            Step::Lateral {
                optional,
                right,
                select,
            } => {
                let kind = if *optional { Kind::Left } else { Kind::Inner };
                let each = rows.into_iter().map(|left| {
                    self.join(
                        sides(vec![left]),
                        1,
                        kind,
                        &self.with(&left.row)?.query(right)?,
                        None,
                    )
                });
                self.select(each.collect::<Option<Vec<_>>>()?.concat(), select)
            }
            Step::Group { plain, aggregates } => self.group(&rows, plain, aggregates),
            Step::Window(window) => self.window(&rows, window),
            Step::Combine(op, right) => {
                let (left, right) = (
                    unordered(rows.into_iter().map(|ranked| ranked.row)),
                    unordered(self.query(right)?.into_iter().map(|ranked| ranked.row)),
                );
                let is_in_right =
                    |ranked: &Ranked<Row>| right.iter().any(|other| other.row == ranked.row);
                Some(match op {
                    SetOp::UnionAll => [left, right].concat(),
                    SetOp::Union => distinct([left, right].concat()),
                    SetOp::Intersect => distinct(left.into_iter().filter(is_in_right).collect()),
                    SetOp::Except => distinct(
                        left.into_iter()
                            .filter(|ranked| !is_in_right(ranked))
                            .collect(),
                    ),
                })
            }
            Step::Cte => Some(rows),
            Step::Recursive(joined) => {
                let mut all: Vec<Row> = rows.iter().map(|ranked| ranked.row).collect();
                let mut next = 0;
                while let Some(&[x, y, z]) = all.get(next) {
                    self.with(&[])?;
                    next += 1;
                    match (x, joined) {
                        (Some(x @ 0..=2), None) => all.push([Some(x + 1), z, y]),
                        (Some(x @ 0..=2), Some(table)) => all.extend(
                            self.data[*table]
                                .iter()
                                .filter(|t| equal(y, t[0]) == Some(true))
                                .map(|t| [Some(x + 1), t[1], z]),
                        ),
                        _ => {}
                    }
                }
                Some(unordered(all))
            }
        }
    }

    fn filter(&self, rows: Vec<Ranked<Sides>>, test: &Test) -> Option<Vec<Ranked<Sides>>> {
        let passes = rows
            .iter()
            .map(|ranked| self.with_sides(&ranked.row)?.test(test))
            .collect::<Option<Vec<_>>>()?;
        Some(
            rows.into_iter()
                .zip(passes)
                .filter(|(_, passes)| *passes == Some(true))
                .map(|(ranked, _)| ranked)
                .collect(),
        )
    }

    fn select(&self, rows: Vec<Ranked<Sides>>, [x, y, z]: &[Term; 3]) -> Option<Rows> {
        let project = |Ranked { rank, row }| {
            self.with_sides(&row).and_then(|scope| {
                Some(Ranked {
                    rank,
                    row: [scope.term(x)?, scope.term(y)?, scope.term(z)?],
                })
            })
        };
        rows.into_iter().map(project).collect()
    }

    fn terms<'t>(
        &self,
        row: &Row,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> Option<Vec<Value>> {
        let scope = self.with(row)?;
        terms.into_iter().map(|term| scope.term(term)).collect()
    }

    fn sort(&self, rows: Rows, keys: &[Key]) -> Option<Rows> {
        let mut keyed = rows
            .into_iter()
            .map(|ranked| {
                Some((
                    ranked,
                    self.terms(&ranked.row, keys.iter().map(|key| &key.term))?,
                ))
            })
            .collect::<Option<Vec<_>>>()?;
        keyed.sort_by(|a, b| a.0.rank.cmp(&b.0.rank).then(compare_keys(keys, &a.1, &b.1)));
        let ties = keyed
            .chunk_by(|a, b| a.0.rank == b.0.rank && a.1 == b.1)
            .enumerate();
        Some(
            ties.flat_map(|(rank, ties)| {
                ties.iter().map(move |(ranked, _)| Ranked {
                    rank,
                    row: ranked.row,
                })
            })
            .collect(),
        )
    }

    fn join(
        &self,
        left: Vec<Ranked<Sides>>,
        width: usize,
        kind: Kind,
        right: &Rows,
        on: Option<&Test>,
    ) -> Option<Vec<Ranked<Sides>>> {
        let (mut joined, mut matched) = (Vec::new(), vec![false; right.len()]);
        for Ranked { rank, row } in left {
            let before = joined.len();
            for (other, matched) in right.iter().zip(&mut matched) {
                let row = [row.as_slice(), &[Some(other.row)]].concat();
                let scope = self.with_sides(&row)?;
                if on.map_or(Some(Some(true)), |on| scope.test(on))? == Some(true) {
                    *matched = true;
                    joined.push(Ranked { rank, row });
                }
            }
            if joined.len() == before && matches!(kind, Kind::Left | Kind::Full) {
                joined.push(Ranked {
                    rank,
                    row: [row.as_slice(), &[None]].concat(),
                });
            }
        }
        if matches!(kind, Kind::Inner | Kind::Left) {
            return Some(joined);
        }
        let unmatched = right
            .iter()
            .zip(matched)
            .filter(|(_, matched)| !matched)
            .map(|(other, _)| [vec![None; width], vec![Some(other.row)]].concat());
        Some(unordered(
            joined.into_iter().map(|ranked| ranked.row).chain(unmatched),
        ))
    }

    fn group(&self, rows: &Rows, plain: &[Term], aggregates: &[(Aggregate, Term)]) -> Option<Rows> {
        let mut groups = std::collections::BTreeMap::<Vec<Value>, Vec<Vec<Value>>>::new();
        // The generator makes each plain item a literal, or a term that reads the row.
        if plain.iter().all(|term| matches!(term, Term::Literal(_))) {
            groups.insert(self.terms(&[None; 3], plain)?, Vec::new());
        }
        for Ranked { row, .. } in rows {
            groups
                .entry(self.terms(row, plain)?)
                .or_default()
                .push(self.terms(row, aggregates.iter().map(|(_, term)| term))?);
        }
        Some(unordered(groups.into_iter().map(|(mut row, inputs)| {
            row.extend(aggregates.iter().enumerate().map(|(at, (function, _))| {
                aggregate(
                    *function,
                    &inputs.iter().map(|input| input[at]).collect::<Vec<_>>(),
                )
            }));
            [row[0], row[1], row[2]]
        })))
    }

    fn window(&self, rows: &Rows, window: &Window) -> Option<Rows> {
        if window.function.counts_rows()
            && rows
                .iter()
                .any(|a| rows.iter().any(|b| a.row == b.row && a.rank != b.rank))
        {
            return None;
        }
        let terms = || {
            [&window.partition, &window.argument]
                .into_iter()
                .chain(window.order.iter().map(|key| &key.term))
        };
        let inputs = rows
            .iter()
            .map(|ranked| self.terms(&ranked.row, terms()))
            .collect::<Option<Vec<_>>>()?;
        let order =
            |a: usize, b: usize| compare_keys(&window.order, &inputs[a][2..], &inputs[b][2..]);
        let result = |this: usize| {
            let mut partition: Vec<usize> = (0..rows.len())
                .filter(|other| inputs[*other][0] == inputs[this][0])
                .collect();
            partition.sort_by(|a, b| order(*a, *b));
            let values: Vec<Value> = partition.iter().map(|other| inputs[*other][1]).collect();
            let place = partition.iter().position(|other| *other == this).unwrap();
            let (before, through) = (
                partition.partition_point(|other| order(*other, this).is_lt()),
                partition.partition_point(|other| order(*other, this).is_le()),
            );
            match window.function {
                WindowFunction::RowNumber => Some(place as i64 + 1),
                WindowFunction::Rank => Some(before as i64 + 1),
                WindowFunction::DenseRank => Some(
                    partition[..through]
                        .chunk_by(|a, b| order(*a, *b).is_eq())
                        .count() as i64,
                ),
                WindowFunction::RunningSum => aggregate(Aggregate::Sum, &values[..through]),
                WindowFunction::RunningCount => aggregate(Aggregate::Count, &values[..through]),
                WindowFunction::Ntile(tiles) => {
                    let size = |tile: usize| {
                        values.len() / tiles as usize
                            + usize::from(tile < values.len() % tiles as usize)
                    };
                    (0..tiles as usize)
                        .flat_map(|tile| vec![tile as i64 + 1; size(tile)])
                        .nth(place)
                }
                WindowFunction::Lag(count) => place
                    .checked_sub(count as usize)
                    .and_then(|other| values[other]),
                WindowFunction::Lead(count) => {
                    values.get(place + count as usize).copied().flatten()
                }
                WindowFunction::MovingMax(count) => aggregate(
                    Aggregate::Max,
                    &values[place.saturating_sub(count as usize)..values.len().min(place + 2)],
                ),
            }
        };
        Some(
            rows.iter()
                .enumerate()
                .map(
                    |(
                        at,
                        &Ranked {
                            rank,
                            row: [x, y, _],
                        },
                    )| Ranked {
                        rank,
                        row: [x, y, result(at)],
                    },
                )
                .collect(),
        )
    }

    fn term(&self, term: &Term) -> Option<Value> {
        let value = match term {
            Term::Column { level, index } => self.rows[self.rows.len() - 1 - level][*index],
            Term::Literal(value) => *value,
            Term::Binary(operator, a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                match operator {
                    Operator::Coalesce => a.or(b),
                    Operator::NullIf => a.filter(|_| a != b),
                    Operator::Add => a.zip(b).map(|(a, b)| a + b),
                    Operator::Sub | Operator::RawSub => a.zip(b).map(|(a, b)| a - b),
                    Operator::Mul => a.zip(b).map(|(a, b)| a * b),
                    Operator::Div => a.zip(b).and_then(|(a, b)| a.checked_div(b)),
                    Operator::Rem => a.zip(b).and_then(|(a, b)| a.checked_rem(b)),
                    Operator::Digits => a
                        .zip(b)
                        .map(|(a, b)| format!("{}{}", a.abs(), b.abs()).len() as i64),
                }
            }
            Term::Neg(a) => self.term(a)?.map(|a| -a),
            Term::Abs(a) => self.term(a)?.map(i64::abs),
            Term::Day(a) => self.term(a)?.map(|days| (24 + days % 20) % 29 + 1),
            Term::Case(test, a, b) => {
                self.term(if self.test(test)? == Some(true) { a } else { b })?
            }
            Term::Flag(test) => self.test(test)?.map(i64::from),
            Term::Scalar(query) => self.query(query)?.first().and_then(|ranked| ranked.row[2]),
            Term::Count(query) => Some(self.query(query)?.len() as i64),
        };
        value
            .is_none_or(|value| value.abs() < 100_000)
            .then_some(value)
    }

    fn test(&self, test: &Test) -> Option<Truth> {
        let tests = |tests: &[Test]| {
            tests
                .iter()
                .map(|test| self.test(test))
                .collect::<Option<Vec<_>>>()
        };
        let row_equals = |[a, b]: &[Term; 2], query: &Query| {
            let (a, b) = (self.term(a)?, self.term(b)?);
            Some(
                self.query(query)?
                    .iter()
                    .map(|ranked| and([equal(a, ranked.row[0]), equal(b, ranked.row[1])]))
                    .collect::<Vec<_>>(),
            )
        };
        Some(match test {
            Test::Compare(comparison, a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                let order = a.zip(b).map(|(a, b)| a.cmp(&b));
                match comparison {
                    Comparison::Eq => order.map(Ordering::is_eq),
                    Comparison::Ne => order.map(Ordering::is_ne),
                    Comparison::Lt => order.map(Ordering::is_lt),
                    Comparison::Le => order.map(Ordering::is_le),
                    Comparison::Gt => order.map(Ordering::is_gt),
                    Comparison::Ge => order.map(Ordering::is_ge),
                    Comparison::Distinct => Some(a != b),
                    Comparison::NotDistinct => Some(a == b),
                }
            }
            Test::IsNull(a) => Some(self.term(a)?.is_none()),
            Test::Between(a, low, high) => {
                let a = self.term(a)?;
                and([
                    a.zip(self.term(low)?).map(|(a, low)| a >= low),
                    a.zip(self.term(high)?).map(|(a, high)| a <= high),
                ])
            }
            Test::InList {
                term,
                list,
                negated,
            } => {
                let a = self.term(term)?;
                or(list.iter().map(|item| equal(a, Some(*item)))).map(|found| found != *negated)
            }
            Test::StartsWith(a, b) => self
                .term(a)?
                .zip(self.term(b)?)
                .map(|(a, b)| a.to_string().starts_with(&b.to_string())),
            Test::Not(test) => self.test(test)?.map(|truth| !truth),
            Test::All(all) => and(tests(all)?),
            Test::Any(any) => or(tests(any)?),
            Test::Exists(query) => Some(!self.query(query)?.is_empty()),
            Test::In(a, query) => {
                let a = self.term(a)?;
                or(self
                    .query(query)?
                    .iter()
                    .map(|ranked| equal(a, ranked.row[2])))
            }
            Test::InRows(terms, query) => or(row_equals(terms, query)?),
            Test::EqRow(terms, query) => row_equals(terms, query)?.pop().flatten(),
        })
    }
}
