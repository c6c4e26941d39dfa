//! Joins.

use std::mem::{swap, take};

use super::Lowering;
use super::padding::{is_null_with_its_row, merges_a_value};
use super::stage::{Order, Stage};
use crate::error::{Error, Result};
use crate::plan::block::{Joined, Output, Relation};
use crate::plan::query::table_columns;
use crate::plan::{Expr, Has, JoinKind, Query, Source};

/// MariaDB's limit, the lowest of the engines'.
const MAX_TABLES: usize = 61;

impl Lowering<'_> {
    pub(super) fn join(
        &mut self,
        left: &mut Stage,
        kind: JoinKind,
        right: &Query,
        on: Option<&Expr>,
        outer: &[Expr],
    ) -> Result<()> {
        let keeps_filter = !kind.pads_left();
        let order = if kind.pads_left() {
            Order::Forget
        } else {
            Order::Carry
        };
        self.prepare_side(
            left,
            kind.pads_left(),
            left.can_inline(on, 0, 0) && (keeps_filter || left.block.filter.is_empty()),
            order,
        )?;
        if kind.pads_left() {
            left.block.order.clear();
            left.lost_order = false;
        }

        // A bare table needs no block of its own.
        if let (Source::Table(table), [], ..MAX_TABLES) =
            (&right.source, right.steps.as_slice(), left.tables)
        {
            let scope = self.scope();
            left.tables += 1;
            left.block
                .outputs
                .extend(table_columns(table, scope).map(Output::column));
            let on = on.map(|on| self.resolve(on, left, outer)).transpose()?;
            left.block.from.push(Joined {
                scope,
                relation: Relation::Table(table),
                kind,
                on,
            });
            return Ok(());
        }
        let mut right = self.query(right, outer)?;
        if right.recursive {
            return self.join_previous(left, kind, right, on, outer);
        }
        self.shield_right_joins(&mut right);
        // What a join on the right filtered, the condition can filter instead.
        let moves_filter = right
            .block
            .filter
            .iter()
            .all(|condition| keeps_filter && !condition.has(Has::SUBQUERY));
        let fits = moves_filter && right.can_inline(on, left.block.outputs.len(), 0);
        self.prepare_side(&mut right, kind.pads_right(), fits, Order::Forget)?;
        self.attach(left, kind, right, on, outer)
    }

    /// A recursive step's previous rows cannot stand in brackets or in a subquery, so unless they
    /// are one table of an inner join, they lead the FROM and the left side is joined to them.
    fn join_previous(
        &mut self,
        left: &mut Stage,
        kind: JoinKind,
        mut right: Stage,
        on: Option<&Expr>,
        outer: &[Expr],
    ) -> Result<()> {
        let fits = right.can_inline(on, left.block.outputs.len(), 0);
        self.prepare_side(&mut right, kind.pads_right(), fits, Order::Forget)?;
        if kind != JoinKind::Inner || right.block.from.len() > 1 {
            self.shield_right_joins(left);
            if left.block.is_paged() {
                self.wrap(left, Order::Forget)?;
            }
            swap(&mut left.block.from, &mut right.block.from);
        }
        left.block.filter.append(&mut right.block.filter);
        let kind = if kind == JoinKind::Right {
            JoinKind::Left
        } else {
            kind
        };
        self.attach(left, kind, right, on, outer)
    }

    /// Some engines give wrong rows for a right join that is itself on the right of a join.
    fn shield_right_joins(&self, side: &mut Stage) {
        let is_right = |joined: &Joined| joined.kind == JoinKind::Right;
        if !self.target.syntax.nested_right_joins && side.block.from.iter().any(is_right) {
            side.block.prevent_merge();
        }
    }

    pub(super) fn lateral(
        &mut self,
        left: &mut Stage,
        optional: bool,
        right: &Expr,
        outer: &[Expr],
    ) -> Result<()> {
        self.prepare_side(left, false, left.can_inline([right], 0, 0), Order::Carry)?;
        let used = right.as_subquery().ok_or_else(Error::malformed)?;
        let captured = used
            .captured
            .iter()
            .map(|value| self.resolve(value, left, outer))
            .collect::<Result<Vec<_>>>()?;
        let mut right = self.query(used.query(), &captured)?;
        self.wrap(&mut right, Order::Forget)?;
        if let [
            Joined {
                relation: Relation::Derived { lateral, .. },
                ..
            },
        ] = right.block.from.as_mut_slice()
        {
            *lateral = true;
        }
        self.attach(
            left,
            if optional {
                JoinKind::Left
            } else {
                JoinKind::Inner
            },
            right,
            None,
            outer,
        )
    }

    /// The core rule: a table with clauses of its own becomes a subquery. Anything else does only
    /// where the rows require it.
    #[inline]
    fn prepare_side(
        &mut self,
        side: &mut Stage,
        padded: bool,
        fits: bool,
        order: Order,
    ) -> Result<()> {
        let is_table = matches!(
            side.block.from.as_slice(),
            [Joined {
                relation: Relation::Table(_) | Relation::Cte(_),
                ..
            }]
        );
        let by_core_rule = is_table && side.has_clauses && !side.recursive;
        // Written after the join, a constant would outlive a missing match, and a volatile value would differ between copies of its row.
        let must_precede = |output: &Output| {
            output.expr.has(Has::VOLATILE)
                || (padded && !is_null_with_its_row(&output.expr, side.first))
        };
        let computes_first = side.computed && side.block.outputs.iter().any(must_precede);
        if padded
            && !self.target.syntax.pads_merged_values
            && merges_a_value(&side.block, side.first, &self.context.ctes)
        {
            side.block.prevent_merge();
        }
        if by_core_rule || computes_first || !fits || side.is_shaped() || side.block.from.is_empty()
        {
            self.wrap_keeping(side, order, by_core_rule)?;
        }
        if padded && side.recursive {
            Err(super::cte::misused_recursion())
        } else {
            Ok(())
        }
    }

    fn attach(
        &mut self,
        left: &mut Stage,
        kind: JoinKind,
        mut right: Stage,
        on: Option<&Expr>,
        outer: &[Expr],
    ) -> Result<()> {
        left.tables += right.tables;
        if left.tables > MAX_TABLES {
            return Err(Error::LimitExceeded {
                limit: "tables in one join",
                max: MAX_TABLES,
            });
        }
        left.block.outputs.append(&mut right.block.outputs);
        left.wraps = left.wraps.max(right.wraps);
        left.computed |= right.computed;
        left.recursive |= right.recursive;
        let mut on = on.map(|on| self.resolve(on, left, outer)).transpose()?;
        if !right.block.filter.is_empty() {
            on = on
                .into_iter()
                .chain(take(&mut right.block.filter))
                .reduce(Expr::and);
        }

        let mut from = take(&mut right.block.from);
        let (scope, relation) = match from.pop() {
            Some(only) if from.is_empty() => (only.scope, only.relation),
            last => (
                self.scope(),
                Relation::Bracketed(from.into_iter().chain(last).collect()),
            ),
        };
        left.block.from.push(Joined {
            scope,
            relation,
            kind,
            on,
        });
        Ok(())
    }
}
