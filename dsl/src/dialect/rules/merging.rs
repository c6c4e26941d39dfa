//! Keeps an engine from merging a subquery where it would get the rows wrong.
//!
//! An engine often runs `SELECT .. FROM (SELECT f(x) AS y FROM t)` by writing `f(x)` in place of each `y`. That is
//! merging. A LIMIT prevents it, so we add one that no table reaches.

use crate::dialect::Rule;
use crate::plan::block::{Block, Joined, Relation, each_joined};
use crate::plan::lowered::Context;
use crate::plan::visit::Position;
use crate::plan::{Contents, Count, Expr};
use crate::types::Scope;

/// After merging, a column is computed again at each use. That repeats a subquery's work, and gives a random value another
/// result each time. These engines run a search of an array as a subquery too.
pub(in crate::dialect) const COMPUTE_COLUMNS_ONCE: Rule = Rule {
    canaries: &["merging_recomputes_columns"],
    complex_select: Some(|block, position, _| {
        if !matches!(position, Position::Source | Position::Cte { .. }) {
            return;
        }
        // SQLite merges past a LIMIT in some cases, but never past an OFFSET.
        if block.selects(Contents::VOLATILE) {
            block.offset.get_or_insert(Count::Fixed(0));
        }
        if block.selects(Contents::SUBQUERY | Contents::SEARCH | Contents::VOLATILE)
            || position == (Position::Cte { is_fixed: true })
        {
            block.prevent_merge();
        }
    }),
    ..Rule::NOTHING
};

/// Whether the engine would give a merged column a value where an outer join finds no match. Columns with a scope below the
/// second argument belong to outer queries.
type Survives = fn(&Expr, Scope) -> bool;

/// Where an outer join finds no match, all columns of the missing side must be NULL. After merging, an engine may compute such
/// a column from the NULLs instead, so that `COALESCE(x, 0)` gives 0.
pub(in crate::dialect) fn keep_missing_sides_null(
    from: &mut [Joined],
    is_optional: bool,
    context: &mut Context,
    survives: Survives,
) {
    // A RIGHT JOIN makes all that stands before it optional.
    let mut is_optional = is_optional;
    for joined in from.iter_mut().rev() {
        let may_be_missing = is_optional || joined.kind.pads_right();
        is_optional |= joined.kind.pads_left();
        match &mut joined.relation {
            Relation::Bracketed(inner) => {
                keep_missing_sides_null(inner, may_be_missing, context, survives)
            }
            Relation::Derived { block, .. }
                if may_be_missing && exposes(block, context, survives, true) =>
            {
                block.prevent_merge()
            }
            Relation::Cte(id) if may_be_missing => {
                let at_risk = (context.ctes.iter()).position(|cte| {
                    cte.id == *id && !cte.recursive && exposes(&cte.block, context, survives, false)
                });
                if let Some(cte) = at_risk.and_then(|at| context.ctes.get_mut(at)) {
                    cte.block.prevent_merge();
                }
            }
            _ => {}
        }
    }
}

/// Whether a block can be merged and has such a column, itself or in a subquery that is merged into it.
///
/// CTEs can read one another exponentially often, so we look inside the first alone, and assume the worst of the others.
fn exposes(block: &Block, context: &Context, survives: Survives, opens_ctes: bool) -> bool {
    if !block.can_merge() {
        return false;
    }
    let (mut first, mut found) = (Scope(u64::MAX), false);
    each_joined(&block.from, &mut |joined| {
        first = first.min(joined.scope);
        found |= match (&joined.relation, context.cte(&joined.relation)) {
            (Relation::Derived { block, .. }, _) => exposes(block, context, survives, opens_ctes),
            (_, Some(cte)) => {
                cte.block.can_merge()
                    && (!opens_ctes || exposes(&cte.block, context, survives, false))
            }
            _ => false,
        }
    });
    found
        || block
            .outputs
            .iter()
            .any(|output| survives(&output.expr, first))
}
