//! Runs a subquery once for each of the distinct outer values, by joining it with them.

use super::carry::Carrier;
use super::unnest::{Key, or_empty};
use crate::error::Result;
use crate::plan::{ColumnRef, Expr, JoinKind, Query, Step, function};

pub(super) struct Domain<'a> {
    pub(super) rows: Query,
    pub(super) keys: &'a [Key],
}

impl Domain<'_> {
    pub(super) fn apply(&self, query: &Query, ends_in_whole_aggregate: bool) -> Result<Query> {
        let start = query.first_correlated_step();
        let mut carrier = Carrier {
            query: query.prefix(start),
            keys: self.rows.shape(),
        };
        carrier.query.join(JoinKind::Inner, self.rows.clone(), None);
        for (step, number) in query.steps.iter().zip(1..).skip(start) {
            match step {
                Step::Join { kind, right, on } if kind.pads_left() || right.is_correlated() => {
                    self.join(&mut carrier, *kind, right, on.as_ref())?
                }
                Step::Combine { op, right } => carrier.query.push(Step::Combine {
                    op: *op,
                    right: self.apply(right, false)?,
                }),
                Step::Aggregate { calls, .. }
                    if step.aggregates_all_rows()
                        && !(ends_in_whole_aggregate && number == query.steps.len()) =>
                {
                    carrier.push(step.clone());
                    carrier.query = self.with_empty_groups(carrier.query, calls)?;
                }
                _ => carrier.push(step.clone()),
            }
        }
        Ok(carrier.query)
    }

    fn same_keys(&self, left: &[Expr], right: &[Expr]) -> Vec<Expr> {
        self.keys
            .iter()
            .zip(left.iter().zip(right))
            .map(|(key, (left, right))| key.matches(left.clone(), right.clone()))
            .collect()
    }

    /// Both sides carry keys, and only rows for the same outer values meet.
    fn join(
        &self,
        carrier: &mut Carrier,
        kind: JoinKind,
        right: &Query,
        on: Option<&Expr>,
    ) -> Result<()> {
        let (width, count) = (carrier.width(), self.keys.len());
        let right = self.apply(right, false)?;
        let mut right_values = right.columns(width + count);
        let (left_keys, right_keys) = (
            carrier.key_columns(),
            right_values.split_off(right.width.saturating_sub(count)),
        );
        let on = on.map(|on| carrier.restate(on));
        carrier.query.join(
            kind,
            right,
            self.same_keys(&left_keys, &right_keys)
                .into_iter()
                .chain(on),
        );

        let keys = left_keys
            .into_iter()
            .zip(right_keys)
            .map(|(left, right)| match kind {
                JoinKind::Inner | JoinKind::Left => left,
                JoinKind::Right => right,
                JoinKind::Full => Expr::call(function::COALESCE, vec![left, right.clone()]),
            });
        let values = carrier
            .query
            .columns(0)
            .into_iter()
            .take(carrier.query.width.saturating_sub(count));
        let values = values
            .enumerate()
            .filter(|(at, _)| !(width..width + count).contains(at))
            .map(|(_, value)| value);
        carrier.query.project(values.chain(keys));
        if kind == JoinKind::Full && carrier.keys.iter().any(|key| key.ty.is_text()) {
            self.restore_collations(carrier);
        }
        Ok(())
    }

    /// On SQLite, the COALESCE of two columns has the collation of neither. We look the keys up in the
    /// outer values again, and go on with those.
    fn restore_collations(&self, carrier: &mut Carrier) {
        let (own, width) = (carrier.width(), carrier.query.width);
        let same = self.same_keys(&self.rows.columns(width), &carrier.key_columns());
        carrier.query.join(JoinKind::Inner, self.rows.clone(), same);
        carrier
            .query
            .pick((0..own).chain(width..carrier.query.width));
    }

    fn with_empty_groups(&self, groups: Query, calls: &[Expr]) -> Result<Query> {
        let mut all = self.rows.clone();
        let keys = all.columns(0);
        let mut results = groups.columns(keys.len());
        let group_keys = results.split_off(calls.len().min(results.len()));
        all.join(JoinKind::Left, groups, self.same_keys(&keys, &group_keys));
        let padded = |result: Expr| {
            Expr::Column(ColumnRef {
                nullable: true,
                ..ColumnRef::like(&result)
            })
        };
        let results = calls
            .iter()
            .zip(results)
            .map(|(call, result)| or_empty(call, padded(result)))
            .collect::<Result<Vec<_>>>()?;
        all.project(results.into_iter().chain(keys));
        Ok(all)
    }
}
