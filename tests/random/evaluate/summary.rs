//! Groups and windows.

use std::collections::BTreeMap;

use super::compare::{merge, merge_rows};
use super::{Ranked, Rows, Scope, compare_keys, function};
use crate::ast::*;

fn joined_length(values: &[Value]) -> Value {
    let texts: Vec<_> = values.iter().map(|value| format!("{value:?}")).collect();
    Value::Int(texts.join(", ").len() as i64)
}

fn sorted_numbers(values: &[Value]) -> Vec<i64> {
    let number = |value: &Value| {
        if let Value::Int(number) = value {
            *number
        } else {
            unreachable!("{value:?}")
        }
    };
    let mut numbers: Vec<_> = values.iter().map(number).collect();
    numbers.sort();
    numbers
}

impl Scope<'_> {
    pub(super) fn distinct_on(&self, rows: Rows, keys: &[Term; 2]) -> Option<Rows> {
        let mut firsts: Vec<(Row, Ranked<Row>)> = Vec::new();
        for ranked in rows {
            let key = self.keys(&self.terms(&ranked.row, keys)?)?;
            match firsts.iter().find(|(known, _)| *known == key) {
                Some((_, first)) if first.rank == ranked.rank && first.row != ranked.row => {
                    return None;
                }
                Some(_) => {}
                None => firsts.push((key, ranked)),
            }
        }
        Some(firsts.into_iter().map(|(_, ranked)| ranked).collect())
    }

    pub(super) fn rollup(
        &self,
        rows: &Rows,
        keys: &[Term; 2],
        aggregate: Aggregate,
        value: &Term,
    ) -> Option<Rows> {
        let mut all = Rows::new();
        for kept in 0..=2 {
            let key = |at: usize| {
                (
                    None,
                    if at < kept {
                        keys[at].clone()
                    } else {
                        Term::Literal(Type::Int, Value::Null)
                    },
                )
            };
            for mut ranked in self.group(
                rows,
                &[key(0), key(1), (Some(aggregate), value.clone())],
                false,
            )? {
                ranked.row[2] = function::apply(
                    Function::Add,
                    &[
                        ranked.row[2].clone(),
                        Value::Int(if kept < 2 { 100 } else { 0 }),
                    ],
                )?;
                all.push(ranked);
            }
        }
        Some(all)
    }

    fn aggregate(&self, aggregate: Aggregate, values: &[Value]) -> Option<Value> {
        let present: Row = values.iter().filter(|v| !v.is_null()).cloned().collect();
        let different = || {
            let mut sorted = BTreeMap::new();
            for value in &present {
                merge(
                    sorted.entry(self.key(value)?).or_insert(value.clone()),
                    value,
                );
            }
            Some(sorted.into_values().collect::<Row>())
        };
        let sum = || {
            present[1..]
                .iter()
                .try_fold(present[0].clone(), |sum, value| {
                    function::apply(Function::Add, &[sum, value.clone()])
                })
        };
        let count = |values: &[Value]| Value::Int(values.len() as i64);
        Some(match aggregate {
            Aggregate::CountAll => count(values),
            Aggregate::Filtered(Aggregate::CountAll) => count(&present),
            Aggregate::Filtered(aggregate) => self.aggregate(*aggregate, values)?,
            Aggregate::Count => count(&present),
            Aggregate::CountDistinct => count(&different()?),
            _ if present.is_empty() => Value::Null,
            Aggregate::Sum => sum()?,
            Aggregate::Min | Aggregate::BoolAnd => different()?.swap_remove(0),
            Aggregate::Max | Aggregate::BoolOr => different()?.pop()?,
            Aggregate::DoubleAvg => {
                let double = function::apply(Function::Mul, &[sum()?, Value::Int(2)])?;
                function::apply(Function::Div, &[double, count(&present)])?
            }
            Aggregate::DoubleMedian => {
                let sorted = sorted_numbers(&present);
                Value::Int(sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2])
            }
            Aggregate::Stddev if present.len() == 1 => Value::Null,
            Aggregate::Stddev => {
                let (numbers, size) = (sorted_numbers(&present), present.len() as i64);
                let spread = size * numbers.iter().map(|n| n * n).sum::<i64>()
                    - numbers.iter().sum::<i64>().pow(2);
                Value::Int(
                    ((spread as f64 / (size * (size - 1)) as f64).sqrt() * 100.0 + 0.49) as i64,
                )
            }
            Aggregate::JoinedLength => joined_length(&present),
            Aggregate::DistinctJoinedLength => joined_length(&different()?),
        })
    }

    pub(super) fn group(
        &self,
        rows: &Rows,
        items: &[(Option<Aggregate>, Term)],
        keeps_order: bool,
    ) -> Option<Rows> {
        let keys = || {
            items
                .iter()
                .filter(|item| item.0.is_none())
                .map(|item| &item.1)
        };
        // For each group: its place in the order, its keys as they are spelled, and every item's value in each of its rows.
        let mut groups = BTreeMap::<Row, (usize, Row, Vec<Row>)>::new();
        if keys().all(|term| matches!(term, Term::Literal(..))) {
            let values = self.terms(&[], keys())?;
            groups.insert(values.clone(), (0, values, Vec::new()));
        }
        for Ranked { rank, row } in rows {
            let values = self.terms(row, keys())?;
            let (_, spelled, inputs) = groups.entry(self.keys(&values)?).or_insert((
                if keeps_order { *rank } else { 0 },
                values.clone(),
                Vec::new(),
            ));
            merge_rows(spelled, &values);
            inputs.push(self.terms(row, items.iter().map(|(_, term)| term))?);
        }
        let summary = |(rank, spelled, inputs): (usize, Row, Vec<Row>)| {
            let mut spelled = spelled.into_iter();
            let item = |(at, ty): (usize, &Type)| {
                let Some(aggregate) = items[at].0 else {
                    return spelled.next();
                };
                let values: Row = inputs.iter().map(|input| input[at].clone()).collect();
                Some(self.aggregate(aggregate, &values)?.computed(*ty))
            };
            let row = self
                .family
                .columns()
                .iter()
                .enumerate()
                .map(item)
                .collect::<Option<_>>()?;
            Some(Ranked { rank, row })
        };
        let mut rows: Rows = groups.into_values().map(summary).collect::<Option<_>>()?;
        rows.sort_by_key(|ranked| ranked.rank);
        Some(rows)
    }

    pub(super) fn window(&self, rows: &Rows, window: &Window) -> Option<Rows> {
        let terms = || {
            [&window.argument, &window.partition]
                .into_iter()
                .chain(window.order.iter().map(|key| &key.term))
        };
        // For each row: the argument, and the keys of its partition and of its order.
        let input = |ranked: &Ranked<Row>| {
            let values = self.terms(&ranked.row, terms())?;
            Some((values[0].clone(), self.keys(&values[1..])?))
        };
        let (arguments, keys): (Row, Vec<Row>) = rows.iter().map(input).collect::<Option<_>>()?;
        let places = || 0..rows.len();
        let is_unsettled = |a: usize, b: usize| keys[a] == keys[b] && rows[a] != rows[b];
        if window.function.counts_rows() && places().any(|a| places().any(|b| is_unsettled(a, b))) {
            return None;
        }
        let order = |a: usize, b: usize| compare_keys(&window.order, &keys[a][1..], &keys[b][1..]);
        let result = |this: usize| {
            let mut partition: Vec<usize> = places()
                .filter(|other| keys[*other][0] == keys[this][0])
                .collect();
            partition.sort_by(|a, b| order(*a, *b));
            let values: Row = partition.iter().map(|at| arguments[*at].clone()).collect();
            let place = partition.iter().position(|other| *other == this).unwrap();
            let (before, through) = (
                partition.partition_point(|other| order(*other, this).is_lt()),
                partition.partition_point(|other| order(*other, this).is_le()),
            );
            let number = |number: usize| Some(Value::Int(number as i64));
            let value_at = |at: Option<usize>| {
                Some(
                    at.and_then(|at| values.get(at))
                        .map_or(Value::Null, Value::clone),
                )
            };
            match window.function {
                WindowFunction::FirstValue => value_at(Some(0)),
                WindowFunction::LastValue => value_at(Some(values.len() - 1)),
                WindowFunction::PercentRank => number(
                    (before as f64 / (values.len() - 1).max(1) as f64 * 120.0 + 0.49) as usize,
                ),
                WindowFunction::RankAndSize => number(before + 1 + 10 * values.len()),
                WindowFunction::RunningPositiveSum => {
                    let positive = values[..through]
                        .iter()
                        .filter(|value| matches!(value, Value::Int(1..)));
                    self.aggregate(Aggregate::Sum, &positive.cloned().collect::<Row>())
                }
                WindowFunction::RowNumber => number(place + 1),
                WindowFunction::Rank => number(before + 1),
                WindowFunction::DenseRank => number(
                    partition[..through]
                        .chunk_by(|a, b| order(*a, *b).is_eq())
                        .count(),
                ),
                WindowFunction::RunningSum => self.aggregate(Aggregate::Sum, &values[..through]),
                WindowFunction::RunningCount => {
                    self.aggregate(Aggregate::Count, &values[..through])
                }
                WindowFunction::Ntile(tiles) => {
                    let size = |tile: usize| {
                        values.len() / tiles as usize
                            + usize::from(tile < values.len() % tiles as usize)
                    };
                    (0..tiles as usize)
                        .flat_map(|tile| vec![tile + 1; size(tile)])
                        .nth(place)
                        .and_then(number)
                }
                WindowFunction::Lag(count) => value_at(place.checked_sub(count as usize)),
                WindowFunction::Lead(count) => value_at(Some(place + count as usize)),
                WindowFunction::MovingMax(count) => self.aggregate(
                    Aggregate::Max,
                    &values[place.saturating_sub(count as usize)..values.len().min(place + 2)],
                ),
            }
        };
        let replaced = |at: usize| {
            let mut ranked = rows[at].clone();
            ranked.row[window.column] = result(at)?.computed(self.family.columns()[window.column]);
            Some(ranked)
        };
        places().map(replaced).collect()
    }
}
