//! What identifies the rows of a join: the keys of both sides, unless one side's stand for the other's.

use super::{Ambiguous, Keyed, TableColumns, at};
use crate::error::{Error, Result};
use crate::plan::cardinality::{has_at_most_one_row, keys, pinned};
use crate::plan::{Expr, JoinKind, Query, Step};
use crate::types::Scope;

impl Keyed<'_> {
    pub(super) fn join(&mut self, kind: JoinKind, right: &Query, on: Option<Expr>) -> Result<()> {
        let (width, right_keys) = (self.query.width, keys(right));
        let right = Self::of(right, self.arguments)?;
        let visible = [self.visible(), at(&right.query.columns(width), &right.row)].concat();
        let on = on.map(|on| on.substitute(Scope::ROW, &visible));
        let pinned_by = |is_known: &dyn Fn(usize) -> bool| {
            on.as_ref().map_or_else(Vec::new, |on| pinned(on, is_known))
        };
        let (fixed_right, fixed_left) = (pinned_by(&|at| at < width), pinned_by(&|at| at >= width));
        // A side that has one row for each of the other's adds nothing to the identity.
        let is_fixed = |column: &usize| {
            right
                .row
                .get(*column)
                .is_some_and(|at| fixed_right.contains(&(width + at)))
        };
        let has_one_right =
            !kind.pads_left() && right_keys.iter().any(|key| key.iter().all(is_fixed));
        let has_one_left = !kind.pads_right()
            && self
                .identity
                .as_ref()
                .is_ok_and(|key| key.iter().all(|at| fixed_left.contains(at)));
        // Otherwise a row that only the left has could equal one that only the right has.
        if kind == JoinKind::Full && !self.has_witness() && !right.has_witness() {
            self.identity = Err(Ambiguous::Rows("this full join"));
        } else if has_one_left && !has_one_right && right.identity.is_ok() {
            self.identity = Ok(Vec::new());
        }
        if kind.pads_left() {
            (self.order, self.lost_order) = (Vec::new(), false);
        }
        let right = self.extend(right, has_one_right);
        self.query.push(Step::Join { kind, right, on });
        Ok(())
    }

    /// Whether some column of the identity is never NULL.
    fn has_witness(&self) -> bool {
        self.identity.iter().any(|identity| {
            at(&self.query.columns(0), identity)
                .iter()
                .any(|column| !column.may_be_null())
        })
    }

    pub(super) fn lateral(&mut self, optional: bool, right: &Expr) -> Result<()> {
        let used = right.as_subquery().ok_or_else(Error::malformed)?;
        let query = self.extend(
            Self::of(used.query(), self.arguments)?,
            has_at_most_one_row(used.query()),
        );
        self.query.push(Step::Lateral {
            optional,
            right: Expr::closed_subquery(used.usage, used.captured.to_vec(), query, right.ty()),
        });
        Ok(())
    }

    /// Notes the columns of a join's right side, and gives its query.
    fn extend(&mut self, right: Self, has_one_right: bool) -> Query {
        let width = self.query.width;
        let shifted =
            |positions: &[usize]| positions.iter().map(|at| width + at).collect::<Vec<_>>();
        self.row.extend(shifted(&right.row));
        let origins: Vec<_> = right
            .origins
            .iter()
            .map(|origin| origin.clone().beside(&self.origins))
            .collect();
        self.origins.extend(origins);
        self.tables
            .extend(right.tables.iter().map(|table| TableColumns {
                key: shifted(&table.key),
                columns: shifted(&table.columns),
            }));
        if !has_one_right {
            self.identity = self
                .identity
                .clone()
                .and_then(|left| Ok([left, shifted(&right.identity?)].concat()));
        }
        right.query
    }
}
