//! Subqueries that MySQL accepts, and then gets wrong.

use std::collections::HashSet;

use crate::dialect::engines::mariadb::rules::windows::has_window_under;
use crate::dialect::{Addition, Rule, Version};
use crate::plan::block::{Block, Joined, Relation, each_joined};
use crate::plan::lowered::{PROBED, Statement};
use crate::plan::visit::Position;
use crate::plan::write::Action;
use crate::plan::{Contents, Expr, Op, Settings, Usage, function};
use crate::types::Scope;

/// MySQL may not find an outer value in a subquery's HAVING, or in a further subquery that is selected beside that value. And from
/// the second outer row on, a GROUP BY with a computed key loses groups, and a DISTINCT aggregate over no rows gives the result
/// that a HAVING has just rejected. Each of these becomes a join.
pub(super) const JOIN_MISREAD_OUTER_VALUES: Rule = Rule {
    canaries: &[
        "outer_value_in_having_is_not_found",
        "regrouping_loses_rows",
        "distinct_aggregate_keeps_rejected_result",
    ],
    join_select: Some(misreads_outer_values),
    ..Rule::NOTHING
};

fn misreads_outer_values(block: &Block) -> bool {
    let mut found =
        loses_outer_value(block) || has_computed_key(block) || filters_distinct_total(block);
    block.each_child(|child| found |= misreads_outer_values(child));
    found
}

fn loses_outer_value(block: &Block) -> bool {
    let of_outer = || {
        block
            .outputs
            .iter()
            .map(|output| &output.expr)
            .filter(|value| value.refers_to(PROBED))
    };
    block
        .having
        .iter()
        .any(|condition| condition.refers_to(PROBED))
        || (of_outer().any(|value| value.as_column().is_some())
            && of_outer().any(|value| value.has(Contents::SUBQUERY)))
}

fn filters_distinct_total(block: &Block) -> bool {
    let mut found = false;
    if block.is_total() && !block.having.is_empty() {
        block.each_expr(|expr| {
            found |=
                expr.any_node(&mut |node| matches!(&node.op, Op::Aggregate(call) if call.distinct))
        });
    }
    found
}

/// Once a subquery in FROM or a CTE is merged, a key that is a column here may be a computed one.
fn has_computed_key(block: &Block) -> bool {
    let may_compute = |source: &Relation| match source {
        Relation::Derived { block, .. } => {
            block.can_merge()
                && block
                    .outputs
                    .iter()
                    .any(|output| output.expr.as_column().is_none())
        }
        other => matches!(other, Relation::Cte(_)),
    };
    block
        .group
        .iter()
        .flatten()
        .any(|key| key.as_column().is_none() || block.has_source(may_compute))
}

/// In a subquery of a grouped SELECT, `FROM (SELECT outer.y AS v ..)` loses the alias, and has a column `y`. An expression keeps its name.
pub(super) const COMPUTE_OUTER_KEYS_IN_FROM: Rule = Rule {
    canaries: &["outer_key_loses_its_alias"],
    complex_select: Some(|block, _, _| {
        if block.group.is_none() {
            return;
        }
        let mut outer = Vec::new();
        each_joined(&block.from, &mut |joined| outer.push(joined.scope));
        compute_columns_in_subqueries(block, &outer);
    }),
    ..Rule::NOTHING
};

fn compute_columns_in_subqueries(block: &mut Block, outer: &[Scope]) {
    block.each_expr_mut(|expr| {
        *expr = expr.map_blocks(&mut |inner| compute_columns_in_from(inner, outer))
    });
}

fn compute_columns_in_from(block: &mut Block, outer: &[Scope]) {
    compute_columns_in_subqueries(block, outer);
    block.each_child_mut(|child| {
        for output in &mut child.outputs {
            if output
                .expr
                .as_column()
                .is_some_and(|column| outer.contains(&column.scope))
            {
                output.expr = Expr::call(function::COALESCE, vec![output.expr.clone(); 2]);
            }
        }
        compute_columns_in_from(child, outer);
    });
}

/// `CAST(RANK() OVER (..) AS SIGNED) IN (SELECT ..)` is false where the subquery's NULL should make it NULL. So a window on the left
/// of an IN is computed in a subquery. A list may be sent as a subquery too.
pub(super) const COMPUTE_WINDOWS_BEFORE_IN: Rule = Rule {
    canaries: &["window_before_in_misses_null"],
    new_select: Some(has_window_before_in),
    windows_first: Some(has_window_before_in),
    ..Rule::NOTHING
};

fn has_window_before_in(added: Addition<'_>) -> bool {
    has_window_under(added, |op| {
        matches!(op, Op::Subquery(Usage::In { .. }, _) | Op::InList { .. })
    })
}

/// MySQL runs an IN over one subquery in FROM, or over one CTE, by an index that it builds on the spot. Where NULLs matter, it then
/// forgets the equalities that the index was built for: the subquery's own, and the later columns of a tuple. A join with one row
/// prevents that plan.
pub(super) const INDEX_NO_SUBQUERY_OF_IN: Rule = Rule {
    canaries: &["indexed_in_forgets_equalities"],
    complex_select: Some(|block, position, context| {
        fn is_computed_table(source: &Relation) -> bool {
            match source {
                Relation::Derived { block, .. } => {
                    !block.can_merge() || block.has_source(is_computed_table)
                }
                Relation::Table(_)
                | Relation::Bracketed(_)
                | Relation::Elements(_)
                | Relation::OneRow { .. } => false,
                _ => true,
            }
        }
        if matches!(
            position,
            Position::Subquery(Usage::In { nullable: true, .. })
        ) && block.from.len() == 1
            && block.has_source(is_computed_table)
        {
            block
                .from
                .push(Joined::new(context.scope(), Relation::ONE_ROW));
        }
    }),
    ..Rule::NOTHING
};

/// In the ON of an outer join, an EXISTS over a correlated subquery in FROM becomes a semijoin that repeats a row for each match.
pub(super) const NO_SEMIJOIN_IN_ON: Rule = Rule {
    canaries: &["semijoin_in_on_repeats_rows"],
    select: Some(|block, _, context| {
        each_joined(&block.from, &mut |joined| {
            let mut subqueries = joined.on.iter().flat_map(Expr::blocks);
            context.turn_off("semijoin", subqueries.any(Block::reads_subquery));
        })
    }),
    ..Rule::NOTHING
};

/// The readers of a CTE share its temporary table, and any index that MySQL builds there for one of them. Another may count on that
/// index for its ORDER BY, GROUP BY or DISTINCT, and get the rows in no order.
pub(super) const SORT_SHARED_CTES: Rule = Rule {
    canaries: &["shared_cte_is_not_sorted"],
    statement: Some(|statement| {
        let is_shared = shares_a_cte(statement);
        statement
            .context
            .turn_off("prefer_ordering_index", is_shared);
        Ok(())
    }),
    ..Rule::NOTHING
};

/// That switch does not stop MySQL 9.6. A temporary table on disk is slower, but its index does give the order.
pub(super) const KEEP_SHARED_CTES_ON_DISK: Rule = Rule {
    versions: Version(9, 0, 0)..Version::ALL.end,
    statement: Some(|statement| {
        let is_shared = shares_a_cte(statement);
        statement
            .context
            .need(Settings::ORDERED_TEMPORARY_TABLES, is_shared);
        Ok(())
    }),
    ..SORT_SHARED_CTES
};

fn shares_a_cte(statement: &Statement<'_>) -> bool {
    if statement.context.ctes.is_empty() {
        return false;
    }
    let (mut read, mut is_shared) = (HashSet::new(), false);
    for block in statement.blocks() {
        block.each_cte_read(|id| is_shared |= !read.insert(id));
    }
    is_shared
}

/// Once a subquery with FOR UPDATE is merged into a DELETE, the rows that it locks in another table are deleted too.
pub(super) const KEEP_LOCKING_SUBQUERY_OUT_OF_DELETE: Rule = Rule {
    canaries: &["delete_reaches_locked_table"],
    statement: Some(|statement| {
        let is_delete = statement
            .write()
            .is_some_and(|write| matches!(write.action, Action::Delete { .. }));
        let is_at_risk = is_delete && statement.blocks().iter().any(|block| block.lock.is_some());
        statement.context.turn_off("semijoin", is_at_risk);
        statement.context.turn_off("derived_merge", is_at_risk);
        Ok(())
    }),
    ..Rule::NOTHING
};
