//! Rewrites a step's expression in terms of a block's FROM.
//!
//! A step says "column 2 of my row". Here that becomes the block's second output, such as `t0.price * 2`.

use super::boundary::{Next, Order};
use super::stage::{Stage, varies};
use super::{Lowering, lock};
use crate::error::{Error, Result};
use crate::plan::block::{Block, Nested, Output};
use crate::plan::write::Plan;
use crate::plan::{
    AggregateCall, ColumnRef, Contents, Expr, Node, Op, Query, SortKey, Usage, function,
};
use crate::types::Scope;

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
            Expr::Node(node)
                if expr.has(Contents::COLUMN | Contents::SUBQUERY | Contents::WINDOW) =>
            {
                self.resolve_node(node, stage, outer)
            }
            Expr::Invalid(problem) => Err((*problem).into()),
            _ => Ok(expr.clone()),
        }
    }

    #[inline(never)]
    fn resolve_node(&mut self, node: &Node, stage: &Stage, outer: &[Expr]) -> Result<Expr> {
        if let (Op::Call(func), [left, right]) = (&node.op, node.args.as_slice()) {
            self.context.compares_null_safely |= func.is_null_safe_comparison();
            return checked(Expr::node(
                Op::Call(func),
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
                args.iter_mut()
                    .take(usage.operands())
                    .for_each(|operand| self.compare_as_text(operand));
                let (operands, captured) =
                    args.split_at_checked(usage.operands()).unwrap_or_default();
                Op::Nested(
                    *usage,
                    Nested::new(
                        self.subquery_block(*usage, &subquery.query, operands, captured)?,
                        subquery.clone(),
                    ),
                )
            }
            // `NOT x IS NOT NULL` becomes `x IS NULL`, which engines recognise as an anti-join.
            Op::Call(func)
                if *func == function::NOT
                    && let Some(tested) = args
                        .first()
                        .and_then(|test| test.call_of(function::IS_NOT_NULL)) =>
            {
                args = tested.to_vec();
                Op::Call(function::IS_NULL)
            }
            // A mark is NULL exactly where the column that it comes from is, so we test that column.
            Op::Call(func)
                if [function::IS_NULL, function::IS_NOT_NULL, function::PRESENCE]
                    .contains(func)
                    && let Some(witness) = args
                        .first()
                        .and_then(|mark| mark.call_of(function::PRESENCE)) =>
            {
                args = witness.to_vec();
                Op::Call(func)
            }
            Op::Aggregate(_) | Op::Window(_) => {
                let call = checked(node.with_args(args))?
                    .as_aggregate_call()
                    .ok_or_else(Error::malformed)?;
                self.refuse_sorted_arrays(&call.order, &[])?;
                self.context.merges_rows |= call.window.is_some();
                return checked(with_final_keys(self.with_usable_filter(call), stage).into_expr());
            }
            op => op.clone(),
        };
        checked(Expr::node(op, args, node.ty))
    }

    pub(super) fn with_usable_filter(&self, call: AggregateCall) -> AggregateCall {
        if self.target.engine.can.aggregate_filters {
            call
        } else {
            call.without_filter()
        }
    }

    pub(super) fn subquery_block(
        &mut self,
        usage: Usage,
        query: &Query,
        operands: &[Expr],
        captured: &[Expr],
    ) -> Result<Block> {
        let once = match self.root {
            Plan::Write(write) => lock::taken_once(query, write.table, self.target.engine)?,
            _ => None,
        };
        let query = once.as_ref().unwrap_or(query);
        let hidden = self.ctes.hide_recursion();
        let mut stage = self.query(query, captured)?;
        self.ctes.restore_recursion(hidden);
        lock::apply(&mut stage.block, query.lock, self.target.engine)?;
        let compares_documents = operands
            .iter()
            .any(|operand| operand.call_of(function::DOCUMENT_TEXT).is_some());
        if compares_documents && (stage.block.as_compound().is_some() || stage.recursive) {
            self.make_room(&mut stage, Next::Reader(Order::Forget))?;
        }
        self.fit_to_usage(&mut stage, usage)?;
        if compares_documents {
            stage
                .block
                .outputs
                .iter_mut()
                .for_each(|output| self.compare_as_text(&mut output.expr));
        }
        Ok(stage.block)
    }

    /// On MySQL, a document that has been through a DISTINCT or a GROUP BY is text, and equals no JSON value. So both sides of
    /// `document IN (SELECT ..)` are made text.
    fn compare_as_text(&self, value: &mut Expr) {
        let key = self.target.engine.as_key(value);
        if let Some(text) = key.filter(|key| key.call_of(function::DOCUMENT_TEXT).is_some()) {
            *value = text;
        }
    }

    fn fit_to_usage(&mut self, stage: &mut Stage, usage: Usage) -> Result<()> {
        self.make_room(stage, Next::Use(usage))?;
        let block = &mut stage.block;
        if usage == Usage::Exists || !block.is_paged() {
            block.order.clear();
        }
        if usage == Usage::Exists && block.group.is_none() && block.as_compound().is_none() {
            block.distinct = false;
            block.outputs = vec![Output::one()];
        }
        // An engine may name equal expressions alike, and then refuse them.
        block.names_outputs = usage == Usage::Exists && block.outputs.len() > 1;
        self.name_outputs(block);
        Ok(())
    }
}

fn checked(expr: Expr) -> Result<Expr> {
    match expr {
        Expr::Invalid(problem) => Err(problem.into()),
        expr => Ok(expr),
    }
}

/// Adds a window's tie-breakers. It drops a key that an earlier one repeats, and a constant one, which an engine could
/// take for a column's number.
pub(super) fn with_final_keys(mut call: AggregateCall, stage: &Stage) -> AggregateCall {
    let mut earlier = Vec::new();
    let mut matters = |key: &Expr| {
        let is_new = key.has(Contents::VOLATILE) || !earlier.contains(key);
        earlier.push(key.clone());
        is_new && varies(key, stage.first)
    };
    if let Some(over) = &mut call.window {
        over.partition.retain(&mut matters);
        if call.breaks_ties {
            call.order
                .extend(stage.identity().into_iter().map(SortKey::ascending));
        }
    }
    call.order.retain(|key| matters(&key.expr));
    call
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
