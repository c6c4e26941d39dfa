//! Keeps an engine from merging a subquery where it would get the rows wrong.
//!
//! An engine often runs `SELECT .. FROM (SELECT f(x) AS y FROM t)` by writing `f(x)` in place of each
//! `y`. That is merging. A LIMIT prevents it, so we add one that no table reaches. SQLite can still merge
//! such a subquery into a plain SELECT, and needs an OFFSET too.

use crate::dialect::{Bug, Engine};
use crate::plan::block::{Block, CteBlock, Relation, each_joined};
use crate::plan::outer_join::{is_null_with_its_row, mark};
use crate::plan::{Contents, Count, Expr, JoinKind, Op, SetOp};
use crate::types::{Scope, SqlValue};

/// After merging, a column is computed again at each use. That repeats a subquery's work, and gives
/// a random value a different result at each. These engines run a search of an array as a subquery too.
#[inline]
pub(crate) fn compute_columns_once(subquery: &mut Block, engine: &Engine) {
    let computes = |things: Contents| {
        subquery
            .outputs
            .iter()
            .any(|output| output.expr.has(things))
    };
    if computes(Contents::SUBQUERY | Contents::SEARCH | Contents::VOLATILE)
        && engine.has(Bug::MergingRecomputesColumns)
    {
        // SQLite merges past a LIMIT in some cases, but never past an OFFSET.
        if computes(Contents::VOLATILE) {
            subquery.offset.get_or_insert(Count::Fixed(0));
        }
        subquery.prevent_merge();
    }
}

/// The same for a CTE whose readers must all see the same values.
pub(crate) fn compute_cte_once(cte: &mut Block, engine: &Engine) {
    if engine.has(Bug::MergingRecomputesColumns) {
        cte.prevent_merge();
    }
}

/// If a CTE is an INTERSECT or an EXCEPT, MySQL shows its second reader the rows that it has removed. We put the set operation
/// in a subquery, and make the CTE a copy of that.
pub(crate) fn rereads_removed_rows(cte: &Block, engine: &Engine) -> bool {
    engine.has(Bug::SecondReaderSeesRemovedRows)
        && matches!(
            cte.as_compound(),
            Some((SetOp::Intersect | SetOp::Except, _))
        )
}

/// MariaDB gives wrong rows for `a JOIN (b RIGHT JOIN c)`, unless it computes the brackets on their own.
#[inline]
pub(crate) fn shield_right_joins(side: &mut Block, engine: &Engine) {
    if side
        .from
        .iter()
        .any(|joined| joined.kind == JoinKind::Right)
        && engine.has(Bug::NestedRightJoinIsWrong)
    {
        side.prevent_merge();
    }
}

/// Where an outer join finds no match, all columns of the missing side must be NULL. After merging, an
/// engine may compute such a column from the NULLs instead, so that `COALESCE(x, 0)` gives 0.
///
/// Columns with a scope below `first` belong to outer queries.
#[inline]
pub(crate) fn keep_missing_side_null(
    side: &mut Block,
    first: Scope,
    ctes: &[CteBlock],
    engine: &Engine,
) {
    let survives: Survives = if engine.has(Bug::MergedValueSurvivesOuterJoin) {
        // A mark is only ever tested for NULL, which the engine gets right.
        |value, first| *value != mark() && !is_null_with_its_row(value, first)
    } else if engine.has(Bug::EmptyArrayTestSurvivesOuterJoin) {
        |value, _| tests_list_that_may_be_empty(value)
    } else {
        return;
    };
    if exposes(side, first, ctes, survives, true) {
        side.prevent_merge();
    }
}

/// Whether the engine would give a column a value on the missing side.
type Survives = fn(&Expr, Scope) -> bool;

/// `NULL = ANY('{}')` is false, though PostgreSQL's planner counts on NULL.
fn tests_list_that_may_be_empty(value: &Expr) -> bool {
    value
        .as_node()
        .is_some_and(|node| match (&node.op, node.args.as_slice()) {
            (Op::InList { .. }, [_, Expr::Value(SqlValue::List(values), _)])
                if values.is_empty() =>
            {
                true
            }
            (Op::InList { .. }, [_, Expr::Param(param)]) if param.list => true,
            (_, args) => args.iter().any(tests_list_that_may_be_empty),
        })
}

/// Whether such a column is in a block or, after merging, in one of those in its FROM.
///
/// CTEs can read one another exponentially often, so we look inside the first alone, and assume the worst of the others.
fn exposes(
    block: &Block,
    first: Scope,
    ctes: &[CteBlock],
    survives: Survives,
    opens_ctes: bool,
) -> bool {
    let mut found = block
        .outputs
        .iter()
        .any(|output| survives(&output.expr, first));
    each_joined(&block.from, &mut |joined| {
        found |= match &joined.relation {
            Relation::Derived { block, .. } => exposes(block, Scope(0), ctes, survives, opens_ctes),
            Relation::Cte(id) => ctes.iter().any(|cte| {
                cte.id == *id
                    && cte.block.can_merge()
                    && (!opens_ctes || exposes(&cte.block, Scope(0), ctes, survives, false))
            }),
            _ => false,
        }
    });
    found && block.can_merge()
}
