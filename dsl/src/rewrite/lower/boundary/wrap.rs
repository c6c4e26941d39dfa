//! Makes the block being filled a subquery in the FROM of a new one.

use std::mem::take;

use super::Order;
use crate::dialect::Engine;
use crate::error::{Error, Result};
use crate::plan::block::{Block, Joined, Output, Relation};
use crate::plan::{ColumnRef, Contents, Expr, SortKey};
use crate::rewrite::lower::Lowering;
use crate::rewrite::lower::stage::{Stage, can_restate};
use crate::types::Scope;

/// Subqueries in FROM, one inside the next. MariaDB stops at 63.
const MAX_WRAPS: usize = 60;

impl Lowering<'_> {
    /// Inside, the order stays only if a page depends on it, or if `keep_inner_order` is set.
    pub(super) fn wrap(
        &mut self,
        stage: &mut Stage,
        order: Order,
        keep_inner_order: bool,
    ) -> Result<()> {
        if stage.recursive {
            return Err(crate::rewrite::lower::cte::misused_recursion());
        }
        if stage.wraps >= MAX_WRAPS {
            return Err(Error::LimitExceeded {
                limit: "levels of nested subqueries in FROM",
                max: MAX_WRAPS,
            });
        }
        let star = star_scope(stage, self.target.engine);
        let scope = star.unwrap_or_else(|| self.scope());
        let mut inner = Box::new(take(&mut stage.block));
        let carried = inner.order.iter().filter(|_| order == Order::Carry);
        if star.is_some() {
            stage.block.order = carried.cloned().collect();
            stage.block.outputs = take(&mut inner.outputs);
        } else {
            let width = inner.outputs.len();
            let lifted: Vec<_> = carried
                .map(|key| {
                    (
                        lift(&key.expr, &mut inner.outputs, self.target.engine),
                        key.direction,
                    )
                })
                .collect();
            if inner.outputs.is_empty() {
                inner.outputs.push(Output::one());
            }
            self.name_outputs(&mut inner);
            let columns: Vec<_> = inner
                .outputs
                .iter()
                .map(|output| Expr::Column(output.seen_as(scope)))
                .collect();
            stage.block.order = lifted
                .into_iter()
                .map(|(key, direction)| SortKey {
                    expr: key.substitute(Scope::ROW, &columns),
                    direction,
                })
                .collect();
            let outputs = inner.outputs.iter().take(width);
            stage.block.outputs = outputs
                .map(|output| Output {
                    expr: sorted_twin(output, &inner, &stage.block.order, scope)
                        .unwrap_or_else(|| Expr::Column(output.seen_as(scope))),
                    ..Output::column(output.seen_as(scope))
                })
                .collect();
        }
        if !keep_inner_order && !inner.is_paged() {
            inner.order.clear();
        }

        stage.block.from = Vec::with_capacity(4);
        stage.block.from.push(Joined::new(
            scope,
            Relation::Derived {
                block: inner,
                lateral: false,
            },
        ));
        (stage.has_clauses, stage.computed, stage.wraps, stage.tables) =
            (false, false, stage.wraps + 1, 1);
        Ok(())
    }
}

/// If a block selects one value twice, its order reads the first copy. We read that for the second too, so that
/// a later grouping by the second still sees that the rows are sorted by its key.
fn sorted_twin(output: &Output, inner: &Block, order: &[SortKey], scope: Scope) -> Option<Expr> {
    if order.is_empty() || output.expr.has(Contents::VOLATILE | Contents::RAW) {
        return None;
    }
    let first = inner
        .outputs
        .iter()
        .find(|first| first.expr == output.expr)?
        .seen_as(scope);
    let mut is_first = |column: &ColumnRef| (column.scope, column.index) == (scope, first.index);
    order
        .iter()
        .any(|key| key.expr.any_column(&mut is_first))
        .then_some(Expr::Column(first))
}

/// Restates a sort key over a block's outputs, adding the ones that it needs.
fn lift(key: &Expr, outputs: &mut Vec<Output>, engine: &Engine) -> Expr {
    key.transform(
        Contents::COLUMN | Contents::AGGREGATE | Contents::WINDOW | Contents::VOLATILE,
        &mut |part| {
            let known = outputs.iter().position(|output| output.expr == *part);
            let is_divisible = part.as_node().is_some() && can_restate(part, engine);
            if known.is_none() && is_divisible {
                return None;
            }
            let at = known.unwrap_or_else(|| {
                outputs.push(Output {
                    expr: part.clone(),
                    name: ColumnRef::like(part).name,
                    slot: 0,
                });
                outputs.len() - 1
            });
            Some(ColumnRef::like(part).at(Scope::ROW, at))
        },
    )
}

/// The scope of the block's table, if the block only filters, sorts and pages that table. It is then
/// written as `SELECT *`, and its columns keep their scope.
fn star_scope(stage: &Stage, engine: &Engine) -> Option<Scope> {
    let [
        Joined {
            scope,
            relation: Relation::Table(table),
            ..
        },
    ] = stage.block.from.as_slice()
    else {
        return None;
    };
    let keys_repeat = stage
        .block
        .order
        .iter()
        .all(|key| can_restate(&key.expr, engine));
    (keys_repeat
        && table.allows_star()
        && !stage.block.distinct
        && (stage.block.passes_through(0..table.columns.len() as u32)
            || converts_only(&stage.block, *scope, table)))
    .then_some(*scope)
}

/// Whether a block gives a table's columns, some of them from a declared stored form. The reader of a `SELECT *`
/// can convert those itself, and so an index still serves its join.
fn converts_only(block: &Block, scope: Scope, table: &crate::schema::TableDef) -> bool {
    let is_in_place = |(output, at): (&Output, u32)| {
        let stored = output
            .expr
            .as_stored()
            .map_or(&output.expr, |(column, _)| column);
        stored
            .as_column()
            .is_some_and(|column| (column.scope, column.index) == (scope, at))
    };
    block.group.is_none()
        && block.outputs.len() == table.columns.len()
        && block.outputs.iter().zip(0..).all(is_in_place)
}
