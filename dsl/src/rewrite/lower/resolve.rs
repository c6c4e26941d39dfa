//! Restates a step's expression over the sources of a block.

use super::stage::{Order, Stage, varies};
use super::{Lowering, lock};
use crate::error::{Error, Result};
use crate::plan::block::{Block, Nested, Output};
use crate::plan::op::Window;
use crate::plan::outer_join::mark;
use crate::plan::write::Plan;
use crate::plan::{ColumnRef, Expr, Func, Has, Node, Op, Query, SortKey, Usage};
use crate::types::{Name, Scope};

impl Lowering<'_> {
    #[inline(always)]
    pub(super) fn resolve(&mut self, expr: &Expr, stage: &Stage, outer: &[Expr]) -> Result<Expr> {
        match expr {
            Expr::Column(column) => {
                let at = column.index as usize;
                let value = match column.scope {
                    Scope::ROW => stage.block.outputs.get(at).map(|output| &output.expr),
                    Scope::OUTER => outer.get(at),
                    _ => return Err(stray(column)),
                };
                value.cloned().ok_or_else(Error::malformed)
            }
            Expr::Node(node) if expr.has(Has::COLUMN | Has::SUBQUERY | Has::WINDOW) => {
                self.resolve_node(node, stage, outer)
            }
            Expr::Invalid(problem) => Err((*problem).into()),
            _ => Ok(expr.clone()),
        }
    }

    #[inline(never)]
    fn resolve_node(&mut self, node: &Node, stage: &Stage, outer: &[Expr]) -> Result<Expr> {
        if let (Op::Call(func), [left, right]) = (&node.op, node.args.as_slice()) {
            self.context.compares_null_safely |=
                matches!(func, Func::IsNotDistinct | Func::IsDistinct);
            return checked(Expr::call(
                *func,
                [
                    self.resolve(left, stage, outer)?,
                    self.resolve(right, stage, outer)?,
                ],
                node.ty,
            ));
        }
        self.resolve_other(node, stage, outer)
    }

    #[inline(never)]
    fn resolve_other(&mut self, node: &Node, stage: &Stage, outer: &[Expr]) -> Result<Expr> {
        let mut args = Vec::with_capacity(node.args.len());
        for arg in node.args.iter() {
            args.push(self.resolve(arg, stage, outer)?);
        }
        let op = match &node.op {
            Op::Subquery(usage, subquery) if !self.probing => {
                let captured = args.get(usage.operands()..).unwrap_or_default();
                Op::Nested(
                    *usage,
                    Nested::new(
                        self.subquery_block(*usage, &subquery.query, captured)?,
                        subquery.clone(),
                    ),
                )
            }
            // Reads better after an anti-join, and engines recognise it.
            Op::Call(Func::Not)
                if let Some(tested) = args
                    .first()
                    .and_then(|test| test.args_of(&Op::Call(Func::IsNotNull))) =>
            {
                args = tested.to_vec();
                Op::Call(Func::IsNull)
            }
            op => {
                simplify(op, &mut args, stage);
                op.clone()
            }
        };
        checked(Expr::node(op, args, node.ty))
    }

    pub(super) fn subquery_block(
        &mut self,
        usage: Usage,
        query: &Query,
        captured: &[Expr],
    ) -> Result<Block> {
        let once = match self.root {
            Plan::Write(write) => lock::taken_once(query, write.table, self.target.syntax)?,
            _ => None,
        };
        let query = once.as_ref().unwrap_or(query);
        let hidden = self.ctes.hide_recursion();
        let mut stage = self.query(query, captured)?;
        self.ctes.restore_recursion(hidden);
        lock::apply(&mut stage.block, query.lock, self.target.syntax)?;
        self.fit_to_usage(&mut stage, usage)?;
        Ok(stage.block)
    }

    fn fit_to_usage(&mut self, stage: &mut Stage, usage: Usage) -> Result<()> {
        let needs_wrap = match usage {
            Usage::In { .. } => {
                (stage.block.is_paged() || stage.is_windowed())
                    && !self.target.syntax.pages_in_membership
            }
            // Engines drop the DISTINCT or the GROUP BY of an EXISTS, though an offset counts its rows.
            Usage::Exists => {
                stage.block.offset.is_some()
                    && (stage.block.distinct || stage.block.group.is_some())
            }
            _ => false,
        };
        if needs_wrap {
            self.wrap(stage, Order::Forget)?;
        }
        let block = &mut stage.block;
        if usage == Usage::Exists || !block.is_paged() {
            block.order.clear();
        }
        if usage == Usage::Exists && block.group.is_none() && block.as_compound().is_none() {
            block.distinct = false;
            block.outputs = vec![Output {
                expr: mark(),
                name: Name::NONE,
                slot: 0,
            }];
        }
        self.name_outputs(block);
        Ok(())
    }
}

#[inline]
fn checked(expr: Expr) -> Result<Expr> {
    match expr {
        Expr::Invalid(problem) => Err(problem.into()),
        expr => Ok(expr),
    }
}

fn simplify(op: &Op, args: &mut Vec<Expr>, stage: &Stage) {
    match op {
        Op::Window(window) => tidy_window(window, args, stage),
        Op::Aggregate(crate::plan::Callee::Func(_)) => {
            args.retain(|arg| !is_sort_key(arg) || varies(arg, stage.first))
        }
        Op::Call(Func::IsNull | Func::IsNotNull | Func::Presence) => {
            if let Some(witness) = args
                .first()
                .and_then(|mark| mark.args_of(&Op::Call(Func::Presence)))
            {
                *args = witness.to_vec();
            }
        }
        _ => {}
    }
}

fn is_sort_key(expr: &Expr) -> bool {
    expr.as_node()
        .is_some_and(|node| matches!(node.op, Op::Sort(_)))
}

/// Drops constant keys, which an engine could take for a column's number, and adds any tie-breakers.
fn tidy_window(window: &Window, args: &mut Vec<Expr>, stage: &Stage) {
    let mut keys = args.split_off(usize::from(window.arity).min(args.len()));
    if window.total {
        keys.extend(
            stage
                .identity()
                .into_iter()
                .map(|key| SortKey::ascending(key).into_node()),
        );
    }
    args.extend(keys.into_iter().filter(|key| varies(key, stage.first)));
}

#[cold]
fn stray(column: &ColumnRef) -> Error {
    let name = if column.name.is_none() {
        format!("number {}", column.index + 1)
    } else {
        format!("`{}`", column.name.text)
    };
    Error::invalid(format!(
        "column {name} is used outside the closure that received it, in a query that it does not belong to"
    ))
}
