//! `distinct`, set operations and recursion.

use std::collections::BTreeMap;

use super::compare::merge_rows;
use super::{Ranked, Rows, Scope, unordered};
use crate::ast::*;

/// Whether a column is sure to be a stored one still, after these steps.
fn keep_column(steps: &[Step], at: usize) -> bool {
    let is_column = |term: &Term| matches!(term, Term::Column { level: 0, .. });
    let keeps = |query: &Query| keep_column(&query.steps, at);
    steps.iter().all(|step| match step {
        Step::Select(select) => is_column(&select[at]),
        Step::Join { right, select, .. } => is_column(&select[at]) && right.iter().all(keeps),
        Step::Chain { joins, select, .. } => {
            is_column(&select[at]) && joins.iter().all(|(right, _)| keeps(right))
        }
        Step::Lateral { right, select, .. } => is_column(&select[at]) && keeps(right),
        Step::Group { items, .. } => items[at].0.is_none() && is_column(&items[at].1),
        Step::Window(window) => window.column != at,
        Step::Combine(_, right) => keeps(right),
        _ => true,
    })
}

impl Scope<'_> {
    pub(super) fn distinct(&self, rows: Rows) -> Option<Rows> {
        let (mut kept, mut places) = (Rows::new(), BTreeMap::new());
        for ranked in rows {
            let place = *places.entry(self.keys(&ranked.row)?).or_insert(kept.len());
            match kept.get_mut(place) {
                Some(first) => merge_rows(&mut first.row, &ranked.row),
                None => kept.push(ranked),
            }
        }
        Some(kept)
    }

    /// `before` holds the steps that made the left rows.
    pub(super) fn combine(
        &self,
        left: Rows,
        before: &[Step],
        op: SetOp,
        right: &Query,
    ) -> Option<Rows> {
        let mut sides = [left, self.query(right)?]
            .map(|side| unordered(side.into_iter().map(|ranked| ranked.row)));
        for (at, ty) in self.family.columns().iter().enumerate() {
            if *ty == Type::Loose && !(keep_column(before, at) && keep_column(&right.steps, at)) {
                for Ranked { row, .. } in sides.iter_mut().flatten() {
                    row[at] = row[at].clone().with_origin(Origin::Either);
                }
            }
        }
        let [left, right] = sides;
        let keeps_matches = match op {
            SetOp::UnionAll => return Some([left, right].concat()),
            SetOp::Union => return self.distinct([left, right].concat()),
            SetOp::Intersect => true,
            SetOp::Except => false,
        };
        let keyed = |ranked: Ranked<Row>| Some((self.keys(&ranked.row)?, ranked.row));
        let right = self.distinct(right)?.into_iter().map(keyed);
        let right = right.collect::<Option<BTreeMap<_, _>>>()?;
        let mut kept = Rows::new();
        for mut ranked in self.distinct(left)? {
            let twin = right.get(&self.keys(&ranked.row)?);
            if let Some(twin) = twin {
                merge_rows(&mut ranked.row, twin);
            }
            kept.extend((twin.is_some() == keeps_matches).then_some(ranked));
        }
        Some(kept)
    }

    pub(super) fn recursive(&self, start: Rows, joins: &[(Round, usize)]) -> Option<Rows> {
        let mut all: Vec<Row> = start.into_iter().map(|ranked| ranked.row).collect();
        let mut next = 0;
        while let Some(row) = all.get(next).cloned() {
            self.with(&[])?;
            next += 1;
            let [Value::Int(x @ 0..=2), y, z] = row.as_slice() else {
                continue;
            };
            let mut reached = vec![y.clone()];
            for (way, table) in joins {
                let keeps_unmatched = matches!(
                    way,
                    Round::PreviousLeftJoinsTable | Round::TableRightJoinsPrevious
                );
                let follow = |y: Value| {
                    let matches = self.data[*table]
                        .iter()
                        .filter(|t| !y.is_null() && y == t[0]);
                    let found: Row = matches.map(|t| t[1].clone()).collect();
                    if found.is_empty() && keeps_unmatched {
                        vec![Value::Null]
                    } else {
                        found
                    }
                };
                reached = reached.into_iter().flat_map(follow).collect();
            }
            all.extend(
                reached
                    .into_iter()
                    .map(|y| vec![Value::Int(x + 1), z.clone(), y]),
            );
        }
        Some(unordered(all))
    }
}
