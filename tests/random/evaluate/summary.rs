//! Groups and windows.

use super::{Ranked, Rows, Scope, compare_keys, unordered};
use crate::ast::*;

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
    pub(super) fn group(
        &self,
        rows: &Rows,
        plain: &[Term],
        aggregates: &[(Aggregate, Term)],
    ) -> Option<Rows> {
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

    pub(super) fn window(&self, rows: &Rows, window: &Window) -> Option<Rows> {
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
}
