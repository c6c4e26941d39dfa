//! FOR UPDATE.

use crate::error::Result;
use crate::plan::block::{Block, Relation, each_joined};
use crate::plan::{JoinKind, Lock, Problem};

/// Locks each block of the FROM too, since MariaDB's lock does not reach into a subquery, and a
/// page inside one must skip locked rows first.
#[inline]
pub(super) fn apply(block: &mut Block, lock: Option<Lock>) -> Result<()> {
    match lock {
        Some(lock) if !set(block, lock) => Err(Problem::CombinedLock.into()),
        _ => Ok(()),
    }
}

fn set(block: &mut Block, lock: Lock) -> bool {
    let mut lockable = block.group.is_none() && !block.distinct && !block.is_windowed();
    each_joined(&block.from, &mut |joined| {
        lockable &= joined.kind == JoinKind::Inner
            && !matches!(joined.relation, Relation::Cte(_) | Relation::Compound(..));
    });
    block.lock = Some(lock);
    block.each_child_mut(|child| lockable &= set(child, lock));
    lockable
}
