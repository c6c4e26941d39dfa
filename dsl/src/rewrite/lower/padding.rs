//! What becomes of a computed column where an outer join finds no match.

use crate::plan::block::{Block, CteBlock, Output, Relation, each_joined};
use crate::plan::outer_join::mark;
use crate::plan::{Expr, Func, Op};
use crate::types::Scope;

/// Whether an expression is NULL when an outer join pads the block's own columns with NULL.
pub(super) fn is_null_with_its_row(expr: &Expr, first: Scope) -> bool {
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

/// Whether merging a block, and those in its FROM, could expose a value that is not NULL with its row.
/// A mark does not count: it is only tested for NULL, which engines get right.
pub(super) fn merges_a_value(block: &Block, first: Scope, ctes: &[CteBlock]) -> bool {
    exposes(block, first, ctes, true)
}

/// CTEs can share one another exponentially often, so past the first, any that can merge is taken to expose one.
fn exposes(block: &Block, first: Scope, ctes: &[CteBlock], opens_ctes: bool) -> bool {
    if !block.can_merge() {
        return false;
    }
    let outlives =
        |output: &Output| output.expr != mark() && !is_null_with_its_row(&output.expr, first);
    let mut found = block.outputs.iter().any(outlives);
    each_joined(&block.from, &mut |joined| {
        found |= match &joined.relation {
            Relation::Derived { block, .. } => exposes(block, Scope(0), ctes, opens_ctes),
            Relation::Cte(id) => ctes.iter().any(|cte| {
                cte.id == *id
                    && cte.block.can_merge()
                    && (!opens_ctes || exposes(&cte.block, Scope(0), ctes, false))
            }),
            _ => false,
        }
    });
    found
}
