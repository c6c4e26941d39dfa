//! Joins and set operations.

use std::mem::{swap, take};

use super::Lowering;
use super::names::align;
use super::stage::{Order, Stage};
use crate::error::{Error, Result};
use crate::plan::block::{Block, Joined, Output, Relation};
use crate::plan::query::table_columns;
use crate::plan::{Expr, Func, Has, JoinKind, Op, Query, SetOp, Source};
use crate::types::Scope;

/// MariaDB's limit, the lowest of the engines'.
const MAX_TABLES: usize = 61;
/// SQLite's limit.
const MAX_OPERANDS: usize = 500;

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

    pub(super) fn combine(&mut self, left: &mut Stage, op: SetOp, mut right: Stage) -> Result<()> {
        let mut right_block = self.operand(&mut right)?;
        left.lost_order = false;
        let extends = !left.block.is_paged()
            && left
                .block
                .as_compound()
                .is_some_and(|(earlier, _)| earlier == op);
        if let (
            true,
            [
                Joined {
                    relation: Relation::Compound(_, operands),
                    ..
                },
            ],
        ) = (extends, left.block.from.as_mut_slice())
        {
            if operands.len() >= MAX_OPERANDS {
                return Err(Error::LimitExceeded {
                    limit: "queries in one set operation",
                    max: MAX_OPERANDS,
                });
            }
            operands
                .first()
                .into_iter()
                .for_each(|first| align(&mut right_block, first));
            operands.push(right_block);
            left.block.order.clear();
            left.wraps = left.wraps.max(right.wraps + 1);
            return Ok(());
        }
        let left_block = self.operand(left)?;
        align(&mut right_block, &left_block);
        let scope = self.scope();
        let outputs = left_block
            .outputs
            .iter()
            .map(|output| Output::column(output.seen_as(scope)))
            .collect();
        let relation = Relation::Compound(op, vec![left_block, right_block]);
        *left = Stage {
            first: left.first,
            wraps: left.wraps.max(right.wraps) + 1,
            ..Stage::reading(scope, relation, outputs)
        };
        Ok(())
    }

    /// Engines disagree on the precedence of set operations, and SQLite takes no brackets, so
    /// an operand with a page or an operation of its own is a subquery.
    pub(super) fn operand(&mut self, stage: &mut Stage) -> Result<Block> {
        if stage.block.is_paged() || stage.recursive || stage.block.as_compound().is_some() {
            self.wrap(stage, Order::Forget)?;
        }
        stage.block.order.clear();
        self.name_outputs(&mut stage.block);
        Ok(take(&mut stage.block))
    }
}

/// Whether an expression is NULL when an outer join pads the block's own columns with NULL.
fn is_null_with_its_row(expr: &Expr, first: Scope) -> bool {
    match expr {
        Expr::Column(column) => column.scope >= first,
        Expr::Node(node) => match node.op {
            Op::Call(Func::Add | Func::Sub | Func::Mul) => {
                node.args.iter().any(|arg| is_null_with_its_row(arg, first))
            }
            Op::Call(func) => {
                func.keeps_null()
                    && node
                        .args
                        .first()
                        .is_some_and(|arg| is_null_with_its_row(arg, first))
            }
            _ => false,
        },
        _ => false,
    }
}
