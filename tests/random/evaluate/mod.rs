//! What a random query means, worked out over `Vec`s with nothing from the library.
//!
//! Everything returns `None` for a query that has no single right answer, or is too large to bother.

mod summary;
mod term;

use std::cell::Cell;
use std::cmp::Ordering;

use crate::ast::*;
use term::equal;

/// Rows with the same rank tie in the query's order.
#[derive(Debug, Clone, Copy)]
pub struct Ranked<R> {
    pub rank: usize,
    pub row: R,
}

type Rows = Vec<Ranked<Row>>;
/// A joined row: one entry for each side, `None` where it found no match.
type Sides = Vec<Option<Row>>;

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
            Step::Recursive(joins) => self.recursive(&rows, joins),
        }
    }

    fn recursive(&self, start: &Rows, joins: &[(Round, usize)]) -> Option<Rows> {
        let mut all: Vec<Row> = start.iter().map(|ranked| ranked.row).collect();
        let mut next = 0;
        while let Some(&[x, y, z]) = all.get(next) {
            self.with(&[])?;
            next += 1;
            let Some(x @ 0..=2) = x else { continue };
            let mut reached = vec![y];
            for (way, table) in joins {
                let keeps_unmatched = matches!(
                    way,
                    Round::PreviousLeftJoinsTable | Round::TableRightJoinsPrevious
                );
                let follow = |y: Value| {
                    let matches = self.data[*table]
                        .iter()
                        .filter(|t| equal(y, t[0]) == Some(true));
                    let found: Vec<_> = matches.map(|t| t[1]).collect();
                    if found.is_empty() && keeps_unmatched {
                        vec![None]
                    } else {
                        found
                    }
                };
                reached = reached.into_iter().flat_map(follow).collect();
            }
            all.extend(reached.into_iter().map(|y| [Some(x + 1), z, y]));
        }
        Some(unordered(all))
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
}
