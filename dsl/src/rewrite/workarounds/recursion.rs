//! Keeps MariaDB from crashing on a recursive CTE, or exhausting its memory on one that is read many times.
//!
//! Each use from a subquery of the statement's own SELECT doubles or triples what the server needs to prepare it,
//! so that twenty take gigabytes. Uses from inside another CTE cost next to nothing, so we make that SELECT one.

use std::collections::BTreeMap;

use crate::dialect::{Bug, Engine};
use crate::error::{Error, Result};
use crate::plan::Expr;
use crate::plan::block::{Block, Context};

/// The server needs about 2 MB for six uses, and 100 MB for ten.
const FEW_USES: usize = 6;
const MOST_USES: usize = 10;

/// Whether the statement's SELECT must become a CTE.
#[inline]
pub(crate) fn is_read_too_often(block: &Block, context: &Context, engine: &Engine) -> bool {
    is_at_risk(context, engine) && uses(block, &uses_in_ctes(context)) > FEW_USES
}

/// A subquery of a write may read the written row, which a CTE cannot. So there we can only refuse.
pub(crate) fn check_in_write<'a>(
    mut values: impl Iterator<Item = &'a Expr>,
    context: &Context,
    engine: &Engine,
) -> Result<()> {
    if !is_at_risk(context, engine) {
        return Ok(());
    }
    let in_ctes = uses_in_ctes(context);
    let has_too_many = |value: &Expr| {
        let mut count = 0;
        value.each_block(&mut |block| {
            block.each_cte_read(|id| {
                count += usize::from(in_ctes.get(&id).is_some_and(|uses| *uses > 0))
            });
        });
        count > MOST_USES
    };
    if values.any(has_too_many) {
        return Err(Error::LimitExceeded {
            limit: "uses of a recursive CTE in one value or condition of a write",
            max: MOST_USES,
        });
    }
    Ok(())
}

/// The server crashes on `UPDATE .. SET x = (WITH RECURSIVE r AS (..) SELECT .. FROM r)`, if it runs the statement
/// as one on several tables. It does not on `FROM (SELECT * FROM r)`. This says whether SET must read a CTE that way.
pub(crate) fn needs_subquery_in_set(id: usize, context: &Context, engine: &Engine) -> bool {
    engine.has(Bug::RecursionInAssignmentCrashes)
        && context.ctes.iter().any(|cte| cte.id == id && cte.recursive)
}

#[inline]
fn is_at_risk(context: &Context, engine: &Engine) -> bool {
    context.ctes.iter().any(|cte| cte.recursive)
        && engine.has(Bug::RecursionInSubqueriesExhaustsMemory)
}

/// For each CTE, how many uses of recursive ones a single use of it stands for.
fn uses_in_ctes(context: &Context) -> BTreeMap<usize, usize> {
    let mut in_ctes = BTreeMap::new();
    for cte in &context.ctes {
        let count = uses(&cte.block, &in_ctes).saturating_add(cte.recursive.into());
        in_ctes.insert(cte.id, count);
    }
    in_ctes
}

fn uses(block: &Block, in_ctes: &BTreeMap<usize, usize>) -> usize {
    let mut count = 0_usize;
    block.each_block(&mut |block| {
        block.each_cte_read(|id| {
            count = count.saturating_add(in_ctes.get(&id).copied().unwrap_or(0))
        });
    });
    count
}
