//! The block being filled, and how it becomes a subquery.

use std::mem::take;

use super::Lowering;
use crate::dialect::Syntax;
use crate::error::{Error, Result};
use crate::plan::block::{Block, Joined, Output, Relation, each_joined};
use crate::plan::outer_join::mark;
use crate::plan::query::table_columns;
use crate::plan::{ColumnRef, Count, Expr, Has, JoinKind, SortKey};
use crate::types::{Name, Scope};

/// Subqueries in FROM, one inside the next. MariaDB stops at 63.
const MAX_WRAPS: usize = 60;

pub(super) struct Stage {
    pub(super) block: Block,
    /// Scopes below this one belong to outer queries.
    pub(super) first: Scope,
    /// A filter or an order was given since the block's source was set.
    pub(super) has_clauses: bool,
    /// `distinct` dropped an order, so a page would be arbitrary.
    pub(super) lost_order: bool,
    /// Some output may be more than a column.
    pub(super) computed: bool,
    /// The FROM holds a recursive CTE's last round, which must stay there.
    pub(super) recursive: bool,
    pub(super) wraps: usize,
    pub(super) tables: usize,
}

/// What becomes of a block's order when it is wrapped.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// The enclosing block repeats it.
    Carry,
    Forget,
}

impl Stage {
    #[inline]
    pub(super) fn empty(first: Scope) -> Self {
        Self {
            block: Block::default(),
            first,
            has_clauses: false,
            lost_order: false,
            computed: false,
            recursive: false,
            wraps: 0,
            tables: 1,
        }
    }

    #[inline]
    pub(super) fn reading(scope: Scope, relation: Relation, outputs: Vec<Output>) -> Self {
        let mut stage = Self::empty(scope);
        stage.block.from = vec![Joined {
            scope,
            relation,
            kind: JoinKind::Inner,
            on: None,
        }];
        stage.block.outputs = outputs;
        stage
    }

    /// The row, as a step's expressions would refer to it.
    pub(super) fn columns(&self) -> impl Iterator<Item = (Expr, &'static Name)> {
        self.block.outputs.iter().enumerate().map(|(at, output)| {
            (
                ColumnRef::like(&output.expr).at(Scope::ROW, at),
                output.name,
            )
        })
    }

    #[inline]
    pub(super) fn is_windowed(&self) -> bool {
        self.computed && self.block.is_windowed()
    }

    /// Whether the rows are fixed by a clause that SQL applies after joins and windows' input.
    #[inline]
    pub(super) fn is_shaped(&self) -> bool {
        self.block.is_paged()
            || self.block.distinct
            || self.block.group.is_some()
            || self.is_windowed()
    }

    /// Values that differ between any two rows that differ. A table's key stands for its columns,
    /// since sorting by many long ones can exhaust an engine's memory.
    pub(super) fn identity(&self) -> Vec<Expr> {
        let (mut identity, mut keyed) = (Vec::new(), Vec::new());
        if self.block.group.is_none() && !self.block.distinct {
            each_joined(&self.block.from, &mut |joined| {
                let Some(table) = joined.relation.whole_table() else {
                    return;
                };
                let key: Vec<_> = table_columns(table, joined.scope)
                    .zip(table.columns)
                    .filter_map(|(column, definition)| definition.primary_key.then_some(column))
                    .collect();
                if !key.is_empty() && key.iter().all(|column| !column.nullable) {
                    identity.extend(key.into_iter().map(Expr::Column));
                    keyed.push(joined.scope);
                }
            });
        }
        let is_keyed = |value: &Expr| {
            value
                .as_column()
                .is_some_and(|column| keyed.contains(&column.scope))
        };
        let values = self.block.outputs.iter().map(|output| &output.expr);
        identity.extend(values.filter(|value| !is_keyed(value)).cloned());
        identity
    }

    pub(super) fn is_computed_key(&self, expr: &Expr) -> bool {
        expr.as_column().is_none()
            && self
                .block
                .group
                .as_ref()
                .is_some_and(|keys| keys.contains(expr))
    }

    /// Whether expressions can take this block's outputs written out in place. They cannot when that
    /// would evaluate something costly or volatile more than `allowed` times, restate a computed
    /// group key (engines would not recognise it), or carry a group's values into a subquery.
    #[inline]
    pub(super) fn can_inline<'e>(
        &self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        start: usize,
        allowed: usize,
    ) -> bool {
        !self.computed || self.can_inline_computed(&mut exprs.into_iter(), start, allowed)
    }

    fn can_inline_computed(
        &self,
        exprs: &mut dyn Iterator<Item = &Expr>,
        start: usize,
        allowed: usize,
    ) -> bool {
        /// Copies of anything larger could double the SQL at each step.
        const SMALL: u32 = 64;
        let output = |column: &ColumnRef| {
            let at = (column.index as usize)
                .checked_sub(start)
                .filter(|_| column.scope == Scope::ROW)?;
            Some((at, &self.block.outputs.get(at)?.expr))
        };
        // A recursive step cannot become a subquery, so there only what varies is not repeated.
        let is_costly = |value: &Expr| {
            value.has(Has::VOLATILE)
                || (!self.recursive && (value.has(Has::SUBQUERY) || value.measure().size > SMALL))
        };
        let mut uses = vec![0; self.block.outputs.len()];
        let mut fits = true;
        for expr in exprs {
            let is_whole = allowed > 0 && expr.row_index().is_some();
            expr.each_column(|column| {
                let Some(((_, value), uses)) =
                    output(column).and_then(|found| Some((found, uses.get_mut(found.0)?)))
                else {
                    return;
                };
                *uses += 1;
                fits &= (*uses <= allowed || !is_costly(value))
                    && (is_whole || !self.is_computed_key(value));
            });
            expr.each_subquery(&mut |used| {
                let is_unfit = |value: &Expr| {
                    self.block.group.is_some() || value.has(Has::WINDOW) || is_costly(value)
                };
                let is_compared_subquery = |arg: &Expr| {
                    arg.any_column(&mut |column| {
                        output(column).is_some_and(|(_, value)| value.has(Has::SUBQUERY))
                    })
                };
                fits &= !used.operands.iter().any(is_compared_subquery);
                fits &= !used.captured.iter().any(|arg| {
                    arg.any_column(&mut |column| {
                        output(column).is_some_and(|(_, value)| is_unfit(value))
                    })
                });
            });
        }
        fits
    }

    /// A table with nothing but a filter, an order and a page can be read as `SELECT *`.
    #[inline]
    fn whole_table(&self, syntax: &Syntax) -> Option<Scope> {
        let [
            Joined {
                scope,
                relation: Relation::Table(table),
                ..
            },
        ] = self.block.from.as_slice()
        else {
            return None;
        };
        let keys_repeat = self
            .block
            .order
            .iter()
            .all(|key| can_restate(&key.expr, syntax));
        (keys_repeat
            && table.allows_star()
            && !self.block.distinct
            && self.block.passes_through(0..table.columns.len() as u32))
        .then_some(*scope)
    }
}

/// Whether an expression gives the same value when it is written again over a subquery's columns.
/// A sort key may end up in a window, so it stays a column where windows take nothing else.
pub(super) fn can_restate(expr: &Expr, syntax: &Syntax) -> bool {
    expr.as_column().is_some()
        || (syntax.expressions_in_windows
            && !expr.has(Has::SUBQUERY | Has::VOLATILE | Has::WINDOW | Has::AGGREGATE))
}

/// Whether an expression can differ between the rows of the block whose scopes start at `first`.
pub(super) fn varies(expr: &Expr, first: Scope) -> bool {
    expr.has(Has::VOLATILE | Has::WINDOW | Has::AGGREGATE)
        || expr.any_column(&mut |column| column.scope >= first)
}

impl Lowering<'_> {
    /// Makes the block a subquery of a new one. Inside, its order stays only if a page depends on it.
    pub(super) fn wrap(&mut self, stage: &mut Stage, order: Order) -> Result<()> {
        self.wrap_keeping(stage, order, false)
    }

    pub(super) fn wrap_keeping(
        &mut self,
        stage: &mut Stage,
        order: Order,
        keep_inner_order: bool,
    ) -> Result<()> {
        if stage.recursive {
            return Err(super::cte::misused_recursion());
        }
        if stage.wraps >= MAX_WRAPS {
            return Err(Error::LimitExceeded {
                limit: "levels of nested subqueries in FROM",
                max: MAX_WRAPS,
            });
        }
        let whole_table = stage.whole_table(self.target.syntax);
        let scope = whole_table.unwrap_or_else(|| self.scope());
        let mut inner = Box::new(take(&mut stage.block));
        let carried = inner.order.iter().filter(|_| order == Order::Carry);
        if whole_table.is_some() {
            stage.block.order = carried.cloned().collect();
            stage.block.outputs = take(&mut inner.outputs);
        } else {
            let width = inner.outputs.len();
            let lifted: Vec<_> = carried
                .map(|key| {
                    (
                        lift(&key.expr, &mut inner.outputs, self.target.syntax),
                        key.direction,
                    )
                })
                .collect();
            if inner.outputs.is_empty() {
                inner.outputs.push(Output {
                    expr: mark(),
                    name: Name::NONE,
                    slot: 0,
                });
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
            stage.block.outputs = inner
                .outputs
                .iter()
                .take(width)
                .map(|output| Output::column(output.seen_as(scope)))
                .collect();
        }
        if !keep_inner_order && !inner.is_paged() {
            inner.order.clear();
        }
        let computes = |things: Has| inner.outputs.iter().any(|output| output.expr.has(things));
        if !self.target.syntax.merges_safely && computes(Has::SUBQUERY | Has::VOLATILE) {
            // Past a LIMIT alone, SQLite would still compute a `raw` call again for each use.
            if computes(Has::VOLATILE) {
                inner.offset.get_or_insert(Count::Fixed(0));
            }
            inner.prevent_merge();
        }
        stage.block.from = Vec::with_capacity(4);
        stage.block.from.push(Joined {
            scope,
            relation: Relation::Derived {
                block: inner,
                lateral: false,
            },
            kind: JoinKind::Inner,
            on: None,
        });
        (stage.has_clauses, stage.computed, stage.wraps, stage.tables) =
            (false, false, stage.wraps + 1, 1);
        Ok(())
    }
}

/// Restates a sort key over a block's outputs, adding the ones that it needs.
fn lift(key: &Expr, outputs: &mut Vec<Output>, syntax: &Syntax) -> Expr {
    key.transform(
        Has::COLUMN | Has::AGGREGATE | Has::WINDOW | Has::VOLATILE,
        &mut |part| {
            let known = outputs.iter().position(|output| output.expr == *part);
            let is_divisible = part.as_node().is_some() && can_restate(part, syntax);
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
