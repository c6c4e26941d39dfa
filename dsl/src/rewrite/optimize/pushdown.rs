//! Moves a condition on one subquery's columns into that subquery.

use crate::plan::{Contents, Expr, JoinKind, Op, function};
use std::mem::take;

use crate::dialect::{Addition, Engine};
use crate::dialect_name::Dialect;
use crate::plan::block::{Block, Joined, Relation};

pub(super) fn push_filters(block: &mut Block, engine: &Engine) {
    // A locked block keeps its conditions, since moving one changes which rows are locked.
    if block.lock.is_some() {
        return;
    }
    for condition in take(&mut block.filter) {
        // A row that a filter rejects after a join must not come back padded with NULLs.
        let is_padded = |at: usize| {
            block.from.iter().enumerate().any(|(by, joined)| {
                (by == at && joined.kind.pads_right()) || (by > at && joined.kind.pads_left())
            })
        };
        let at = block
            .from
            .iter()
            .position(|joined| reads_only(&condition, joined))
            .filter(|at| !is_padded(*at));
        if !at
            .and_then(|at| block.from.get_mut(at))
            .is_some_and(|joined| push_into(joined, &condition, engine))
        {
            block.filter.push(condition);
        }
    }
    for joined in block
        .from
        .iter_mut()
        .filter(|joined| matches!(joined.kind, JoinKind::Inner | JoinKind::Left))
    {
        let Some(on) = joined.on.take() else { continue };
        let stays = |condition: &&Expr| {
            !(reads_only(condition, joined) && push_into(joined, condition, engine))
        };
        joined.on = on
            .conjuncts()
            .iter()
            .filter(stays)
            .cloned()
            .reduce(Expr::and);
    }
}

fn reads_only(condition: &Expr, source: &Joined) -> bool {
    let is_movable = condition.has(Contents::COLUMN)
        && !condition.has(Contents::SUBQUERY | Contents::SEARCH | Contents::VOLATILE);
    is_movable && !condition.any_column(&mut |column| column.scope != source.scope)
}

/// Pushes into all of a source's blocks, or into none.
fn push_into(source: &mut Joined, condition: &Expr, engine: &Engine) -> bool {
    if !sees_the_same_values(condition, &source.relation) {
        return false;
    }
    let restated: Option<Vec<_>> = source
        .relation
        .blocks()
        .iter()
        .map(|block| restate(condition, block, engine))
        .collect();
    let Some(restated) = restated.filter(|restated| !restated.is_empty()) else {
        return false;
    };
    for (block, condition) in source.relation.blocks_mut().iter_mut().zip(restated) {
        let clause = if condition.has(Contents::AGGREGATE) {
            &mut block.having
        } else {
            &mut block.filter
        };
        clause.push(condition);
    }
    true
}

/// UNION and GROUP BY may merge `'a'` with `'A'`, or 1.0 with 1.00. Filtering earlier could change which
/// one survives, so a filter on such a column stays where it is. A plain comparison with a value treats
/// the two alike, and may pass a grouping. It may not pass a UNION, whose sides can differ in collation.
fn sees_the_same_values(condition: &Expr, relation: &Relation) -> bool {
    let reads_loose = condition.any_column(&mut |column| {
        Dialect::ALL
            .into_iter()
            .any(|dialect| function::EXACT.changes(dialect, column.ty))
    });
    let compares_with_value = condition.as_node().is_some_and(|node| {
        matches!((&node.op, node.args.as_slice()), (Op::Call(func), [Expr::Column(_), value]) if func.is_comparison() && value.is_bound())
    });
    match relation {
        Relation::Derived { block, .. } if block.distinct || block.group.is_some() => {
            !reads_loose || compares_with_value
        }
        Relation::Compound(..) => !reads_loose,
        _ => true,
    }
}

fn restate(condition: &Expr, block: &Block, engine: &Engine) -> Option<Expr> {
    if block.is_paged() || block.is_windowed() || block.group.as_ref().is_some_and(Vec::is_empty) {
        return None;
    }
    if block.outputs.is_empty() {
        return Some(condition.clone());
    }
    // Only columns and aggregates are copied, so that nothing is computed twice and no group key is restated.
    let can_copy = |value: &Expr| {
        value.as_column().is_some()
            || value
                .as_node()
                .is_some_and(|node| matches!(node.op, Op::Aggregate(_)))
    };
    let mut fits = true;
    let restated = condition.map_columns(|column| {
        let value = block
            .outputs
            .iter()
            .find(|output| output.slot == column.index)
            .map(|output| &output.expr);
        let value = value
            .filter(|value| can_copy(value) && !value.has(Contents::SUBQUERY | Contents::SEARCH))
            .cloned();
        fits &= value.is_some();
        value
    });
    let added = Addition {
        block,
        value: &restated,
        is_sort_key: false,
    };
    (fits
        && !engine
            .hooks(|rule| rule.new_select)
            .any(|applies| applies(added)))
    .then_some(restated)
}
