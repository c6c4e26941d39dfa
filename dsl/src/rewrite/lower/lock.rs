//! FOR UPDATE.

use crate::dialect::{Engine, Locks};
use crate::error::Result;
use crate::plan::block::{Block, Relation, each_joined};
use crate::plan::inspect::Survey;
use crate::plan::write::Plan;
use crate::plan::{Clauses, JoinKind, Lock, Problem, Query, Step};
use crate::schema::TableDef;

#[inline]
pub(super) fn apply(block: &mut Block, lock: Option<Lock>, engine: &Engine) -> Result<()> {
    let Some(lock) = lock else { return Ok(()) };
    block.lock = Some(lock);
    if lock == Lock::BeforeWriting || pass_down(block, lock, engine.can.locks) {
        Ok(())
    } else {
        Err(Problem::CombinedLock.into())
    }
}

/// PostgreSQL may scan a write's subquery again for each row, and a locking scan skips the rows just
/// written, so a page would move through the whole table. In a CTE, the rows are taken once.
pub(super) fn taken_once(
    query: &Query,
    written: &TableDef,
    engine: &Engine,
) -> Result<Option<Query>> {
    if query.lock.is_none() || engine.can.locks != Locks::IntoSubqueries {
        return Ok(None);
    }
    let end = query.first_correlated_step();
    let (head, tail) = query.steps.split_at(end);
    // The uncorrelated first steps can move into a CTE only if they have a LIMIT and no join follows.
    // Otherwise we would lock rows that a later filter drops, or fail to lock the joined tables.
    let is_paged = head.iter().any(|step| matches!(step, Step::Page(_)));
    let joins_later = tail.iter().any(|step| {
        matches!(
            step,
            Step::Join { .. } | Step::Lateral { .. } | Step::Unnest(_)
        )
    });
    if tail.is_empty() || (is_paged && !joins_later) {
        let mut rows = query.prefix(end).into_cte("locked");
        tail.iter().for_each(|step| rows.push(step.clone()));
        return Ok(Some(rows));
    }
    let is_written = |table: &&TableDef| table.may_be(written);
    if Survey::of(Plan::Query(query)).tables.iter().any(is_written) {
        return Err(engine.unsupported("a correlated subquery that locks the table being written"));
    }
    Ok(None)
}

/// Passes a lock to the subqueries in the FROM that need their own, and tells whether all can be locked.
///
/// One with a LIMIT needs it, so that locked rows are skipped before they are counted. On MariaDB all do,
/// since a lock covers only its own SELECT. Elsewhere an inner lock would hold rows that the result leaves out.
fn pass_down(block: &mut Block, lock: Lock, locks: Locks) -> bool {
    let mut lockable = !block.has_any(Clauses::GROUP | Clauses::DISTINCT | Clauses::WINDOW);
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
