//! FOR UPDATE.

use crate::dialect::{Locks, Syntax};
use crate::error::Result;
use crate::plan::block::{Block, Relation, each_joined};
use crate::plan::{JoinKind, Lock, Problem};

#[inline]
pub(super) fn apply(block: &mut Block, lock: Option<Lock>, syntax: &Syntax) -> Result<()> {
    let Some(lock) = lock else { return Ok(()) };
    block.lock = Some(lock);
    if pass_down(block, lock, syntax.locks) {
        Ok(())
    } else {
        Err(Problem::CombinedLock.into())
    }
}

/// A page in the FROM gets its own lock, to skip locked rows first. Any other block gets one only
/// where the outer lock would not reach it, since it then locks rows that the result leaves out.
fn pass_down(block: &mut Block, lock: Lock, locks: Locks) -> bool {
    let mut lockable = block.group.is_none() && !block.distinct && !block.is_windowed();
    each_joined(&block.from, &mut |joined| {
        lockable &= joined.kind == JoinKind::Inner
            && !matches!(joined.relation, Relation::Cte(_) | Relation::Compound(..));
    });
    block.each_child_mut(|child| {
        if child.is_paged() || locks != Locks::IntoSubqueries {
            child.lock = Some(lock);
        }
        lockable &= pass_down(child, lock, locks);
    });
    lockable
}
