//! The passes of `optimize()`, on lowered blocks.

mod dead_order;
mod prune;
mod pushdown;

use crate::dialect::Engine;
use crate::plan::block::{Block, Context, Nested};
use crate::plan::write::{Action, Rows, Write};
use crate::plan::{Contents, Expr, Op};
use prune::Pruning;

pub(super) fn statement(block: &mut Block, context: &mut Context, engine: &Engine) {
    let mut pruning = Pruning::default();
    optimize(block, &mut pruning, engine);
    ctes(context, pruning, engine);
}

pub(super) fn write(write: &mut Write<Block>, context: &mut Context, engine: &Engine) {
    let mut pruning = Pruning::default();
    if let Action::Insert {
        rows: Rows::Query(block),
        ..
    } = &mut write.action
    {
        optimize(block, &mut pruning, engine);
    }
    write
        .exprs_mut()
        .for_each(|expr| *expr = subqueries(expr, &mut pruning, engine));
    ctes(context, pruning, engine);
}

/// Readers come after the CTEs that they read, so going backwards meets every use of a column first.
fn ctes(context: &mut Context, mut pruning: Pruning, engine: &Engine) {
    for cte in context.ctes.iter_mut().rev() {
        if cte.recursive {
            pruning.keep_all_ctes_of(&cte.block);
            cte.block
                .each_child_mut(|operand| descend(operand, &mut pruning, engine));
        } else {
            pruning.cte(cte.id, &mut cte.block);
            optimize(&mut cte.block, &mut pruning, engine);
        }
    }
}

fn optimize(block: &mut Block, pruning: &mut Pruning, engine: &Engine) {
    dead_order::drop_in_children(block);
    pushdown::push_filters(block, engine);
    pruning.children(block);
    descend(block, pruning, engine);
}

fn descend(block: &mut Block, pruning: &mut Pruning, engine: &Engine) {
    block.each_expr_mut(|expr| *expr = subqueries(expr, pruning, engine));
    block.each_child_mut(|child| optimize(child, pruning, engine));
}

fn subqueries(expr: &Expr, pruning: &mut Pruning, engine: &Engine) -> Expr {
    expr.transform(Contents::SUBQUERY, &mut |expr| {
        let node = expr.as_node()?;
        let Op::Nested(usage, nested) = &node.op else {
            return None;
        };
        let mut block = nested.block.clone();
        optimize(&mut block, pruning, engine);
        let args: Vec<_> = node
            .args
            .iter()
            .map(|arg| subqueries(arg, pruning, engine))
            .collect();
        Some(Expr::node(
            Op::Nested(*usage, Nested::new(block, nested.origin.clone())),
            args,
            node.ty,
        ))
    })
}
