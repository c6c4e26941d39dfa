//! Finds the statements in which MariaDB must not move a filter, or a join's key, into a subquery.
//!
//! Moving one is what lets an index serve it, so we forbid that only where we must.

use crate::dialect::{Bug, Engine};
use crate::plan::block::{Block, each_joined};
use crate::plan::{Contents, Expr, Needs, Op};

/// What a block that reads a subquery or a CTE adds to the reasons for that.
pub(crate) fn hazards(block: &Block, is_fetched: bool, engine: &Engine) -> Needs {
    if !engine.has(Bug::FilterPushedTwiceLosesColumn) && !engine.has(Bug::SplitGroupsMissNull) {
        return Needs::empty();
    }
    let mut matches_nulls = block.filter.iter().any(compares_null_safely);
    each_joined(&block.from, &mut |joined| {
        matches_nulls |= joined.on.iter().any(compares_null_safely);
    });
    let mut keys = block.group.iter().flatten();
    let has_computed_key = keys.any(|key| key.has(Contents::BOUND));

    let mut needs = Needs::empty();
    needs.set(Needs::NESTED_COMPUTED_KEY, !is_fetched && has_computed_key);
    needs.set(Needs::NULL_SAFE_JOIN_OF_SUBQUERY, matches_nulls);
    needs
}

fn compares_null_safely(condition: &Expr) -> bool {
    condition.as_node().is_some_and(|node| match node.op {
        Op::Call(func) if func.is_null_safe_comparison() => true,
        _ => node.args.iter().any(compares_null_safely),
    })
}
