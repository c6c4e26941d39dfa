//! Runs a subquery's steps for all outer values at once, by carrying key columns at the end of its row.

use crate::plan::outer_join::shifted;
use crate::plan::{ColumnRef, Contents, Expr, Item, Page, Query, Step};
use crate::types::Scope;

pub(super) struct Carrier {
    pub(super) query: Query,
    pub(super) keys: Vec<ColumnRef>,
}

impl Carrier {
    /// The width of the subquery's own row.
    pub(super) fn width(&self) -> usize {
        self.query.width.saturating_sub(self.keys.len())
    }

    pub(super) fn key_columns(&self) -> Vec<Expr> {
        self.keys
            .iter()
            .zip(self.width()..)
            .map(|(key, at)| key.at(Scope::ROW, at))
            .collect()
    }

    /// Restates an expression: outer value `i` is key `i`, and a window sees one outer row's rows.
    /// In a join, the right side's columns follow the keys.
    pub(super) fn restate(&self, expr: &Expr) -> Expr {
        let keys = self.key_columns();
        let expr = shifted(expr, self.width(), keys.len()).substitute(Scope::OUTER, &keys);
        expr.transform(Contents::WINDOW, &mut |expr| {
            let mut call = expr.as_aggregate_call()?;
            call.window
                .as_mut()?
                .partition
                .splice(..0, keys.iter().cloned());
            Some(call.into_expr())
        })
    }

    /// Adds a step whose right side, if it has one, neither reads outer values nor keeps unmatched rows.
    /// An aggregate with no GROUP BY becomes one grouped by the outer values. An outer value with no rows then
    /// gets no result, and the caller must add it.
    pub(super) fn push(&mut self, mut step: Step) {
        step.each_expr_mut(|expr| *expr = self.restate(expr));
        let (width, count) = (self.width(), self.keys.len());
        // Where the keys stand after the step, if not at the end.
        let keys_at = match &mut step {
            Step::Select(items) => {
                items.extend(self.key_columns().into_iter().map(Item::from));
                None
            }
            Step::Page(Page { per_last, .. }) => {
                *per_last += count;
                None
            }
            Step::Aggregate { keys, .. } => {
                keys.extend(self.key_columns());
                Some(keys.len() - count)
            }
            Step::Join { .. } | Step::Lateral { .. } | Step::Unnest(_) => Some(width),
            Step::Filter(_) | Step::Order { .. } | Step::Distinct | Step::Combine { .. } => None,
        };
        self.query.push(step);
        if let Some(start) = keys_at.filter(|_| count > 0) {
            self.query.pick(
                (0..start)
                    .chain(start + count..self.query.width)
                    .chain(start..start + count),
            );
        }
    }
}
