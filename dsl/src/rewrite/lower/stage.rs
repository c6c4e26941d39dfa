//! The block being filled, and what lowering must remember about it.

use crate::dialect::Engine;

use crate::plan::block::{Block, Joined, Output, Relation, each_joined};

use crate::plan::query::table_columns;
use crate::plan::{Clauses, ColumnRef, Contents, Expr};
use crate::types::{Name, Scope, Type};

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
    /// The outer values that are more than a column, if they must [count as one](Self::is_large).
    pub(super) computed_outer: Vec<Expr>,
}

impl Stage {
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
            computed_outer: Vec::new(),
        }
    }

    pub(super) fn reading(scope: Scope, relation: Relation, outputs: Vec<Output>) -> Self {
        let mut stage = Self::empty(scope);
        stage.block.from = vec![Joined::new(scope, relation)];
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

    /// As [`Block::has_any`], without a search for a window where all outputs are columns.
    pub(super) fn has_any(&self, clauses: Clauses) -> bool {
        self.block.has_any(if self.computed {
            clauses
        } else {
            clauses.difference(Clauses::WINDOW)
        })
    }

    /// Values that differ between any two rows that differ. A table's key stands for its columns,
    /// since sorting by many long ones can exhaust an engine's memory.
    pub(super) fn identity(&self) -> Vec<Expr> {
        let (mut identity, mut keyed) = (Vec::new(), Vec::new());
        if self.block.group.is_none() && !self.block.distinct {
            each_joined(&self.block.from, &mut |joined| {
                let Some(table) = joined.relation.underlying_table() else {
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
        identity.extend(
            values
                .filter(|value| !is_keyed(value) && value.ty() != Type::Rows)
                .cloned(),
        );
        identity
    }

    /// Leaves the order as the user gave it. Our tie-breakers would rank before the keys of a `then_order_by`, and
    /// make a `distinct` drop the order. The page that needed them must have ended.
    pub(super) fn drop_tie_breakers(&mut self) {
        self.block.order.retain(|key| !key.direction.is_tie_breaker);
    }

    pub(super) fn is_computed_key(&self, expr: &Expr) -> bool {
        expr.as_column().is_none()
            && self
                .block
                .group
                .as_ref()
                .is_some_and(|keys| keys.contains(expr))
    }

    /// Whether a step's expressions can be written with this block's outputs in place of their columns.
    /// After `select(a + b)`, a filter on the sum can become `WHERE a + b > 0`. It cannot where that would:
    ///
    /// - evaluate a subquery, a large expression or a volatile call more than `allowed` times;
    /// - spell a computed group key again, which engines would not recognise as the key;
    /// - carry an aggregate or a window into a subquery, which would take it for its own.
    ///
    /// The block's outputs are the row's columns from `start` on.
    pub(super) fn can_inline<'e>(
        &self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        start: usize,
        allowed: usize,
    ) -> bool {
        !self.computed || self.can_inline_computed(&mut exprs.into_iter(), start, allowed)
    }

    /// Whether copies of a value could double the SQL at each step.
    ///
    /// MariaDB cannot read an outer value from a subquery in FROM. A probe has made sure that none ends up there,
    /// but took each for a column. So we do too, or a long one would end a block that the probe saw go on.
    fn is_large(&self, value: &Expr) -> bool {
        const SMALL: u32 = 64;
        fn size_of_outer(value: &Expr, outer: &[Expr]) -> u32 {
            match value.as_node() {
                Some(_) if outer.contains(value) => value.facts().size - 1,
                Some(node) => node.args.iter().map(|arg| size_of_outer(arg, outer)).sum(),
                None => 0,
            }
        }
        let size = value.facts().size;
        size > SMALL
            && (self.computed_outer.is_empty()
                || size.saturating_sub(size_of_outer(value, &self.computed_outer)) > SMALL)
    }

    fn can_inline_computed(
        &self,
        exprs: &mut dyn Iterator<Item = &Expr>,
        start: usize,
        allowed: usize,
    ) -> bool {
        let output = |column: &ColumnRef| {
            let at = (column.index as usize)
                .checked_sub(start)
                .filter(|_| column.scope == Scope::ROW)?;
            Some((at, &self.block.outputs.get(at)?.expr))
        };
        // A recursive step cannot be wrapped, so it may copy large expressions and subqueries, though never a volatile call.
        let is_costly = |value: &Expr| {
            value.has(Contents::VOLATILE)
                || (!self.recursive && (value.has(Contents::SUBQUERY) || self.is_large(value)))
        };
        let mut uses = vec![0; self.block.outputs.len()];
        let mut fits = true;
        for expr in exprs {
            let is_whole = allowed > 0 && expr.row_index().is_some();
            // A search may be a subquery that reads all of its arguments.
            fits &= !expr.has(Contents::SEARCH)
                || !expr.any_column(&mut |column| {
                    output(column).is_some_and(|(_, value)| {
                        self.block.group.is_some()
                            || value.has(Contents::WINDOW)
                            || is_costly(value)
                    })
                });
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
                    self.block.group.is_some()
                        || value.has(Contents::WINDOW | Contents::SEARCH)
                        || is_costly(value)
                };
                let is_compared_subquery = |arg: &Expr| {
                    arg.any_column(&mut |column| {
                        output(column).is_some_and(|(_, value)| {
                            value.has(Contents::SUBQUERY | Contents::SEARCH)
                        })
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
}

/// Whether an expression gives the same value, at little cost, when it is written again over a subquery's columns.
/// A sort key may end up in a window, so it stays a column where windows take nothing else.
pub(super) fn can_restate(expr: &Expr, engine: &Engine) -> bool {
    expr.as_column().is_some()
        || (engine.can.windows_over_expressions
            && !expr.has(
                Contents::SUBQUERY
                    | Contents::SEARCH
                    | Contents::VOLATILE
                    | Contents::WINDOW
                    | Contents::AGGREGATE,
            ))
}

/// Whether an expression can differ between the rows of the block whose scopes start at `first`.
pub(super) fn varies(expr: &Expr, first: Scope) -> bool {
    expr.has(Contents::VOLATILE | Contents::WINDOW | Contents::AGGREGATE)
        || expr.any_column(&mut |column| column.scope >= first)
}
