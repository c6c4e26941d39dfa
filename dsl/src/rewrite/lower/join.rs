//! Joins.

use std::mem::{swap, take};

use super::Lowering;
use super::boundary::{Next, Order};
use super::stage::Stage;
use crate::error::{Error, Result};
use crate::plan::block::{Block, Joined, Output, Relation};
use crate::plan::lowered::Context;
use crate::plan::query::element_columns;
use crate::plan::visit::Position;
use crate::plan::{ColumnRef, Contents, Expr, Item, JoinKind, Query, Source, function};
use crate::types::Scope;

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
            let scope = self.scope_of_table(right);
            left.tables += 1;
            self.read_columns(left, table, scope);
            let on = on.map(|on| self.resolve(on, left, outer)).transpose()?;
            left.block.from.push(Joined {
                scope,
                relation: Relation::Table(table),
                kind,
                on,
                is_ordered: false,
            });
            return Ok(());
        }
        let mut right = self.query(right, outer)?;
        if right.recursive {
            return self.join_previous(left, kind, right, on, outer);
        }
        // If the right side is itself a join, its WHERE can move into our ON, unless we keep its unmatched rows.
        let moves_filter = right
            .block
            .filter
            .iter()
            .all(|condition| keeps_filter && !condition.has(Contents::SUBQUERY));
        let fits = moves_filter && right.can_inline(on, left.block.outputs.len(), 0);
        self.prepare_side(&mut right, kind.pads_right(), fits, Order::Forget)?;
        self.attach(left, kind, right, on, outer)
    }

    /// Joins a right side that reads a recursive CTE's previous round. Engines allow that neither in brackets
    /// nor in a subquery. So unless it is one table of an inner join, we swap the sides and put it first.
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
            self.make_room(left, Next::Brackets)?;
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

        self.make_room(&mut right, Next::Reader(Order::Forget))?;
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

    pub(super) fn unnest(&mut self, stage: &mut Stage, array: &Expr, outer: &[Expr]) -> Result<()> {
        let is_first =
            stage.block.from.is_empty() && stage.block.outputs.is_empty() && !stage.has_clauses;
        if !is_first {
            self.prepare_side(stage, false, stage.can_inline([array], 0, 0), Order::Carry)?;
        }
        let resolved = self.resolve(array, stage, outer)?;
        if self
            .target
            .engine
            .hooks(|rule| rule.unnested_first)
            .any(|applies| applies(&resolved))
        {
            return self.unnest_computed(stage, array, outer);
        }
        stage.tables += usize::from(!is_first);
        let (array, scope) = (resolved, self.scope());
        let [mut value, position] = element_columns(array.ty(), scope).map(Output::column);
        if function::ELEMENT.changes(self.target.engine.dialect, value.expr.ty()) {
            value.expr = Expr::call(function::ELEMENT, vec![value.expr]);
            stage.computed = true;
        }
        stage.block.outputs.extend([value, position]);
        stage
            .block
            .from
            .push(Joined::new(scope, Relation::Elements(array)));
        Ok(())
    }

    /// Selects the array in a subquery, and unnests that column.
    fn unnest_computed(&mut self, stage: &mut Stage, array: &Expr, outer: &[Expr]) -> Result<()> {
        let row = |stage: &Stage| -> Vec<Item> {
            stage.columns().map(|(column, _)| column.into()).collect()
        };
        let mut items = row(stage);
        let width = items.len();
        items.push(array.clone().into());
        self.project(stage, &items, outer)?;
        stage.block.prevent_merge();
        self.unnest(stage, &ColumnRef::like(array).at(Scope::ROW, width), outer)?;
        let mut items = row(stage);
        items.remove(width);
        self.project(stage, &items, outer)
    }

    /// Makes a block fit to be one side of a join. [`Next::Join`] explains the arguments.
    #[inline]
    fn prepare_side(
        &mut self,
        side: &mut Stage,
        padded: bool,
        fits: bool,
        order: Order,
    ) -> Result<()> {
        self.make_room(
            side,
            Next::Join {
                is_padded: padded,
                fits,
                order,
            },
        )?;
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
            is_ordered: false,
        });
        Ok(())
    }
}

/// For `in_join_order()`. MySQL must stay free to read the earlier rows of a recursion first.
pub(super) fn keep_order(block: &mut Block, _: Position, context: &mut Context) {
    fn mark(from: &mut [Joined], context: &Context) {
        let is_recursive = |joined: &Joined| {
            context
                .cte(&joined.relation)
                .is_some_and(|cte| cte.recursive)
        };
        let is_ordered = !from.iter().skip(1).any(is_recursive);
        for joined in from {
            joined.is_ordered = is_ordered;
            if let Relation::Bracketed(inner) = &mut joined.relation {
                mark(inner, context);
            }
        }
    }
    mark(&mut block.from, context);
}
