//! FOR UPDATE.

use crate::dialect::{Locks, Syntax};
use crate::error::Result;
use crate::plan::block::{Block, Relation, each_joined};
use crate::plan::{JoinKind, Lock, Problem, Query, Step};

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

/// PostgreSQL may scan a write's subquery again for each row, and a locking scan skips the rows just
/// written, so its page would move through the whole table. In a CTE, the page is taken once.
pub(super) fn page_once(query: &Query, syntax: &Syntax) -> Option<Query> {
    query
        .lock
        .filter(|_| syntax.locks == Locks::IntoSubqueries)?;
    let end = query
        .steps
        .iter()
        .position(Step::is_correlated)
        .unwrap_or(query.steps.len());
    let (head, tail) = query.steps.split_at(end);
    // The tables of a later join would lose their lock.
    let joins_later = tail
        .iter()
        .any(|step| matches!(step, Step::Join { .. } | Step::Lateral { .. }));
    (head.iter().any(|step| matches!(step, Step::Page(_))) && !joins_later).then(|| {
        let mut rows = query.prefix(end).into_cte("locked");
        tail.iter().for_each(|step| rows.push(step.clone()));
        rows
    })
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
