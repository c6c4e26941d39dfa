//! The passes of `optimize()`, on lowered blocks.

mod dead_order;
mod prune;
mod pushdown;

use crate::dialect::Engine;
use crate::error::Result;
use crate::plan::Expr;
use crate::plan::block::Block;
use crate::plan::lowered::{Body, Context, Statement};
use prune::Pruning;

pub(super) fn statement(statement: &mut Statement<'_>, engine: &Engine) -> Result<()> {
    let mut pruning = Pruning::default();
    match &mut statement.body {
        Body::Query(block) => optimize(block, &mut pruning, engine),
        Body::Write(write) => {
            write
                .source_mut()
                .into_iter()
                .for_each(|block| optimize(block, &mut pruning, engine));
            for joined in &mut write.from {
                joined
                    .relation
                    .blocks_mut()
                    .iter_mut()
                    .for_each(|block| optimize(block, &mut pruning, engine));
            }
            write
                .exprs_mut()
                .for_each(|expr| *expr = subqueries(expr, &mut pruning, engine));
        }
        Body::Raw(_) => {}
    }
    ctes(&mut statement.context, pruning, engine);
    Ok(())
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
    expr.map_blocks(&mut |block| optimize(block, pruning, engine))
}
