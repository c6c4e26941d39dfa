//! Goes through a lowered statement from the inside out, and lets a visitor change each SELECT and each expression.

use std::mem::take;

use super::block::{Block, Joined, Nested, Relation, each_joined_mut};
use super::lowered::{Body, Context, Statement};
use super::subquery::Place;
use super::{Contents, Expr, Op, Usage};

/// Where a SELECT stands in its statement.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Position {
    /// It gives the statement's rows, or those that an INSERT stores.
    Result,
    /// It is a subquery in a FROM.
    Source,
    /// It is one side of a UNION, an INTERSECT or an EXCEPT.
    Operand,
    Cte {
        is_fixed: bool,
    },
    /// It is a subquery in an expression.
    Subquery(Usage),
}

pub(crate) type SelectMend = fn(&mut Block, Position, &mut Context);
/// It gives what is to stand in place of the expression, if anything. It is not called for columns and bound values,
/// nor for `=`, `<` and their kin between two of those.
pub(crate) type ExprMend = fn(&Expr, Place, &mut Context) -> Option<Expr>;

/// Each is called after everything inside its SELECT or its expression is done. What it adds is not visited.
#[derive(Debug, Default)]
pub(crate) struct Visitor {
    pub(crate) selects: Vec<SelectMend>,
    /// Those of them that are also for a statement's own SELECT that reads only tables, and groups nothing.
    pub(crate) plain_selects: Vec<SelectMend>,
    pub(crate) exprs: Vec<ExprMend>,
}

impl Visitor {
    pub(crate) fn statement(&self, Statement { body, context }: &mut Statement<'_>) {
        for at in 0..context.ctes.len() {
            let Some(cte) = context.ctes.get_mut(at) else {
                break;
            };
            let (mut block, is_fixed) = (take(&mut cte.block), cte.is_fixed);
            self.block(&mut block, Position::Cte { is_fixed }, context);
            if let Some(cte) = context.ctes.get_mut(at) {
                cte.block = block;
            }
        }
        match body {
            Body::Query(block) => self.block(block, Position::Result, context),
            // To an engine's optimizer, a joined update is a SELECT of the values that it assigns.
            Body::Write(write) if !write.joined.is_empty() => {
                let mut select = write.as_select();
                self.block(&mut select, Position::Result, context);
                (write.from, write.filter) = (select.from, select.filter);
                for (assignment, output) in write.assignments.iter_mut().zip(select.outputs) {
                    assignment.value = output.expr;
                }
                for item in &mut write.returning {
                    self.expr(&mut item.expr, Place::Value, context);
                }
            }
            Body::Write(write) => {
                write
                    .source_mut()
                    .into_iter()
                    .for_each(|block| self.block(block, Position::Result, context));
                self.sources(&mut write.from, context);
                let mut filter = take(&mut write.filter);
                filter
                    .iter_mut()
                    .for_each(|condition| self.expr(condition, Place::Filter, context));
                write
                    .exprs_mut()
                    .for_each(|value| self.expr(value, Place::Value, context));
                write.filter = filter;
            }
            Body::Raw(_) => {}
        }
    }

    fn block(&self, block: &mut Block, position: Position, context: &mut Context) {
        self.sources(&mut block.from, context);
        for condition in block.filter.iter_mut().chain(&mut block.having) {
            self.expr(condition, Place::Filter, context);
        }
        block
            .outputs
            .iter_mut()
            .for_each(|output| self.expr(&mut output.expr, Place::Value, context));
        let keys = block.order.iter_mut().map(|key| &mut key.expr);
        for key in keys.chain(block.group.iter_mut().flatten()) {
            self.expr(key, Place::Value, context);
        }
        let is_plain = position == Position::Result
            && block.group.is_none()
            && !block.from.is_empty()
            && block
                .from
                .iter()
                .all(|joined| matches!(joined.relation, Relation::Table(_)));
        let mends = if is_plain {
            &self.plain_selects
        } else {
            &self.selects
        };
        mends.iter().for_each(|mend| mend(block, position, context));
    }

    fn sources(&self, from: &mut [Joined], context: &mut Context) {
        each_joined_mut(from, &mut |joined| {
            match &mut joined.relation {
                Relation::Derived { block, .. } => self.block(block, Position::Source, context),
                Relation::Compound(_, operands) => operands
                    .iter_mut()
                    .for_each(|operand| self.block(operand, Position::Operand, context)),
                Relation::Elements(array) => self.expr(array, Place::Value, context),
                _ => {}
            }
            joined
                .on
                .iter_mut()
                .for_each(|on| self.expr(on, Place::Filter, context));
        });
    }

    #[inline(always)]
    fn expr(&self, expr: &mut Expr, place: Place, context: &mut Context) {
        if let Expr::Node(_) = expr
            && let Some(changed) = self.changed(expr, place, context)
        {
            *expr = changed;
        }
    }

    fn changed(&self, expr: &Expr, place: Place, context: &mut Context) -> Option<Expr> {
        let node = expr
            .as_node()
            .filter(|_| !self.exprs.is_empty() || expr.has(Contents::SUBQUERY))?;
        if matches!(node.op, Op::Call(func) if func.is_comparison())
            && node.args.iter().all(|arg| arg.as_node().is_none())
        {
            return None;
        }
        let mut args = None;
        for (at, arg) in node
            .args
            .iter()
            .enumerate()
            .filter(|(_, arg)| arg.as_node().is_some())
        {
            if let Some(changed) = self.changed(arg, place.under(&node.op), context) {
                *args.get_or_insert_with(|| node.args.to_vec()).get_mut(at)? = changed;
            }
        }
        let mut changed = match &node.op {
            Op::Nested(usage, nested) => {
                let mut block = nested.block.clone();
                self.block(&mut block, Position::Subquery(*usage), context);
                let op = Op::Nested(*usage, Nested::new(block, nested.origin.clone()));
                Some(Expr::node(
                    op,
                    args.unwrap_or_else(|| node.args.to_vec()),
                    node.ty,
                ))
            }
            _ => args.map(|args| node.with_args(args)),
        };
        for mend in &self.exprs {
            if let Some(mended) = mend(changed.as_ref().unwrap_or(expr), place, context) {
                changed = Some(mended);
            }
        }
        changed
    }
}
