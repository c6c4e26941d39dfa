//! Decides when one SELECT must end, and become a subquery of the next.
//!
//! A user can call the builder's methods in any order, but SQL applies a SELECT's clauses in one:
//!
//! ```text
//! FROM and JOIN, WHERE, GROUP BY, HAVING, windows, the select list, DISTINCT, ORDER BY, LIMIT
//! ```
//!
//! So `filter(..).limit(5)` is one SELECT. In `limit(5).filter(..)`, a WHERE would run before the
//! LIMIT, so the SELECT with the LIMIT ends first. Every step asks [`Lowering::make_room`] before it
//! adds to the block, and nothing else can end one.

mod wrap;

use super::Lowering;
use super::stage::{Stage, can_restate, varies};
use crate::dialect::{Addition, Engine};
use crate::error::Result;
use crate::plan::block::{Block, Joined, Output, Relation};
use crate::plan::outer_join::{is_null_with_its_row, mark};
use crate::plan::{
    AggregateCall, Clauses, ColumnRef, Contents, Expr, Item, Op, SortKey, Usage, function,
};
use crate::types::Scope;

/// What is about to be added to a block, or done with it.
#[derive(Clone, Copy)]
pub(super) enum Next<'a> {
    /// It becomes one side of a join.
    Join {
        /// An outer join may fill this side with NULLs.
        is_padded: bool,
        /// The join can take over the side's filter, and its condition can read the side's outputs in place.
        fits: bool,
        order: Order,
    },
    /// Its FROM is put in brackets, and its other clauses move to the enclosing block.
    Brackets,
    Filter(&'a Expr),
    Group {
        keys: &'a [Expr],
        calls: &'a [Expr],
    },
    /// A grouping whose one call gathers the rows in their order.
    Collect {
        keys: &'a [Expr],
        call: &'a Expr,
    },
    Select(&'a [Item]),
    Distinct,
    Order {
        keys: &'a [SortKey],
        append: bool,
    },
    /// It keeps its order, beside the select list or the DISTINCT that it has just been given.
    SameOrder,
    /// Further sort keys, which break ties.
    TieBreakers,
    Page,
    /// A window that numbers its rows, in its order.
    RowNumbers,
    /// It becomes an operand of a UNION, an INTERSECT or an EXCEPT.
    SetOperation,
    /// It becomes a subquery in an expression.
    Use(Usage),
    /// What follows must read plain columns.
    PlainColumns,
    /// What follows reads it from a FROM in any case, as with a CTE or a lateral join.
    Reader(Order),
}

/// What becomes of a block's order when it ends.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// The enclosing block repeats it.
    Carry,
    Forget,
}

impl Next<'_> {
    /// The table of clause order: the clauses that SQL applies later than this. If a block already has
    /// one, the step would run too early there.
    #[inline(always)]
    fn must_precede(self, stage: &Stage, engine: &Engine) -> Clauses {
        match self {
            Self::Join { .. } | Self::Group { .. } | Self::Collect { .. } | Self::RowNumbers => {
                Clauses::all()
            }
            Self::Select(items) if items.iter().any(|item| item.expr.has(Contents::WINDOW)) => {
                Clauses::all()
            }
            Self::Order { keys, .. } if keys.iter().any(|key| key.expr.has(Contents::WINDOW)) => {
                Clauses::all()
            }
            // After GROUP BY a filter is a HAVING, and it gives the same rows before DISTINCT as after.
            Self::Filter(_) | Self::Distinct => Clauses::WINDOW | Clauses::PAGE,
            Self::Order { .. } | Self::Page | Self::Brackets | Self::SetOperation => Clauses::PAGE,
            Self::Use(Usage::In { .. }) if !engine.can.pages_in_membership => {
                Clauses::WINDOW | Clauses::PAGE
            }
            // Engines drop the DISTINCT or the GROUP BY of an EXISTS, though an offset counts their rows.
            Self::Use(Usage::Exists) if stage.block.offset.is_some() => {
                Clauses::GROUP | Clauses::DISTINCT
            }
            Self::Select(_)
            | Self::SameOrder
            | Self::TieBreakers
            | Self::Use(_)
            | Self::PlainColumns
            | Self::Reader(_) => Clauses::empty(),
        }
    }

    /// Whether its expressions, or what the engine lacks, end a block that the order of clauses would let go on.
    #[inline(always)]
    fn needs_new_block(self, stage: &Stage, engine: &Engine) -> bool {
        let block = &stage.block;

        match self {
            Self::Join {
                is_padded, fits, ..
            } => {
                is_table_with_clauses(stage)
                    || !fits
                    || block.from.is_empty()
                    || computes_before_join(stage, is_padded)
            }
            // A volatile condition must see each distinct row once.
            Self::Filter(condition) => {
                (block.distinct && condition.has(Contents::VOLATILE))
                    || !stage.can_inline([condition], 0, 0)
            }
            Self::Group { keys, calls } => {
                groups_a_fixed_value(stage, keys, calls)
                    || !stage.can_inline(keys.iter().chain(calls), 0, 1)
            }
            Self::Collect { keys, call } => {
                groups_a_fixed_value(stage, keys, &[])
                    || collects_no_own_column(stage)
                    || !stage.can_inline(keys.iter().chain([call]), 0, 1)
            }
            Self::Select(items) => !can_project(stage, items),
            Self::Order { keys, .. } => !can_sort(stage, keys, engine),
            Self::SameOrder => misplaces_nulls_of_distinct(stage, engine),
            Self::RowNumbers => {
                (stage.computed && !engine.can.windows_over_expressions)
                    || block
                        .order
                        .iter()
                        .any(|key| !can_restate(&key.expr, engine))
            }
            // Engines disagree on which set operation binds tighter, and SQLite takes no brackets.
            Self::SetOperation => stage.recursive || block.as_compound().is_some(),
            Self::PlainColumns => stage.computed,
            Self::Reader(_) => true,
            Self::Brackets | Self::Distinct | Self::Page | Self::TieBreakers | Self::Use(_) => {
                false
            }
        }
    }

    /// Whether one of the engine's rules ends the block.
    fn meets_a_rule(self, block: &Block, engine: &Engine) -> bool {
        let ends = |value: &Expr, is_sort_key| {
            let added = Addition {
                block,
                value,
                is_sort_key,
            };
            engine
                .hooks(|rule| rule.new_select)
                .any(|applies| applies(added))
        };
        match self {
            Self::Filter(condition) => ends(condition, false),
            Self::Select(items) => items.iter().any(|item| ends(&item.expr, false)),
            Self::Order { keys, .. } => keys.iter().any(|key| ends(&key.expr, true)),
            // Only the fact that it is sorted is new.
            Self::SameOrder => !block.order.is_empty() && ends(&mark(), true),
            Self::TieBreakers => ends(&mark(), true),
            Self::RowNumbers => {
                let window = Some(crate::plan::call::Over {
                    partition: Vec::new(),
                    frame: None,
                });
                ends(
                    &AggregateCall {
                        window,
                        ..AggregateCall::new(function::ROW_NUMBER, Vec::new())
                    }
                    .into_expr(),
                    false,
                )
            }
            _ => false,
        }
    }

    #[inline(always)]
    fn order(self) -> Order {
        match self {
            Self::Join { order, .. } | Self::Reader(order) => order,
            Self::Order { append: false, .. }
            | Self::Group { .. }
            | Self::Brackets
            | Self::SetOperation
            | Self::Use(_) => Order::Forget,
            _ => Order::Carry,
        }
    }
}

impl Lowering<'_> {
    /// Ends the block and begins a new one around it, unless `next` fits. It is true if the block ended.
    #[inline(always)]
    pub(super) fn make_room(&mut self, stage: &mut Stage, next: Next<'_>) -> Result<bool> {
        let engine = self.target.engine;
        let ends = stage.has_any(next.must_precede(stage, engine))
            || next.needs_new_block(stage, engine)
            || (stage.computed && next.meets_a_rule(&stage.block, engine));
        if ends {
            let keeps_inner_order =
                matches!(next, Next::Join { .. }) && is_table_with_clauses(stage);
            self.wrap(stage, next.order(), keeps_inner_order)?;
        }
        Ok(ends)
    }
}

/// The library's core rule: in a join, a table with a filter, an order or a limit of its own is a subquery.
fn is_table_with_clauses(side: &Stage) -> bool {
    side.has_clauses
        && !side.recursive
        && matches!(
            side.block.from.as_slice(),
            [Joined {
                relation: Relation::Table(_) | Relation::Cte(_),
                ..
            }]
        )
}

/// Computed after the join, a constant would not be NULL where there is no match, and a random value
/// would differ between the copies of its row.
fn computes_before_join(side: &Stage, is_padded: bool) -> bool {
    let cannot_wait = |output: &Output| {
        output.expr.has(Contents::VOLATILE)
            || (is_padded && !is_null_with_its_row(&output.expr, side.first))
    };
    side.computed && side.block.outputs.iter().any(cannot_wait)
}

/// Whether a key or an aggregate reads a column that is a constant or an outer value. Written in place,
/// `GROUP BY 1` would name a position, and SQL would give `SUM(outer.x)` to the outer query.
fn groups_a_fixed_value(stage: &Stage, keys: &[Expr], calls: &[Expr]) -> bool {
    let mut is_fixed = |column: &ColumnRef| {
        let output = stage
            .block
            .outputs
            .get(column.index as usize)
            .filter(|_| column.scope == Scope::ROW);
        output.is_some_and(|output| !varies(&output.expr, stage.first))
    };
    keys.iter()
        .chain(calls)
        .any(|expr| expr.any_column(&mut is_fixed))
}

/// SQL gives an aggregate that reads only outer columns to the outer query, which then has a single row. A column
/// inside a subquery does not count, since the subquery's SQL may not mention it.
fn collects_no_own_column(stage: &Stage) -> bool {
    fn reads_own(value: &Expr, first: Scope) -> bool {
        match value.as_node() {
            Some(node) if matches!(node.op, Op::Subquery(..) | Op::Nested(..)) => false,
            Some(node) => node.args.iter().any(|arg| reads_own(arg, first)),
            None => value.any_column(&mut |column| column.scope >= first),
        }
    }
    let (block, first) = (&stage.block, stage.first);
    let values = || block.outputs.iter().map(|output| &output.expr);
    let reads_outer = values()
        .chain(block.order.iter().map(|key| &key.expr))
        .any(|value| value.any_column(&mut |column| column.scope < first));
    match reads_outer {
        true => !values().any(|value| reads_own(value, first)),
        false => !values().any(|value| varies(value, first)),
    }
}

fn can_sort(stage: &Stage, keys: &[SortKey], engine: &Engine) -> bool {
    let exprs = || keys.iter().map(|key| &key.expr);
    // A DISTINCT can be sorted only by what it selects.
    let is_unselected = stage.block.distinct && exprs().any(|key| key.row_index().is_none());
    // Without NULLS FIRST, a key is written twice: `x IS NULL, x`.
    let is_written_twice =
        !engine.can.nulls_clause && keys.iter().any(|key| key.direction.nulls_first.is_some());
    !is_unselected && stage.can_inline(exprs(), 0, usize::from(!is_written_twice))
}

/// MySQL sorts a DISTINCT only by its outputs, and by expressions over its selected columns. The
/// `x IS NULL` that places NULLs is neither, if `x` is computed.
fn misplaces_nulls_of_distinct(stage: &Stage, engine: &Engine) -> bool {
    let places_nulls =
        |key: &SortKey| key.direction.nulls_first.is_some() && key.expr.as_column().is_none();
    stage.block.distinct
        && !engine.can.sorts_distinct_freely
        && stage.block.order.iter().any(places_nulls)
}

/// Whether new items can simply replace the block's outputs.
fn can_project(stage: &Stage, items: &[Item]) -> bool {
    let block = &stage.block;
    let exprs = || items.iter().map(|item| &item.expr);
    let keeps = |at: usize| exprs().any(|expr| expr.row_index() == Some(at));
    // DISTINCT applies to the select list, so only the order of its columns may change.
    if block.distinct
        && !(exprs().all(|expr| expr.row_index().is_some()) && (0..block.outputs.len()).all(keeps))
    {
        return false;
    }
    if let Some(keys) = &block.group {
        let mut reads_aggregate = |column: &ColumnRef| {
            column.scope == Scope::ROW
                && block
                    .outputs
                    .get(column.index as usize)
                    .is_some_and(|output| output.expr.has(Contents::AGGREGATE))
        };
        // With no keys, only an aggregate in the list makes the block give one row.
        let stays_grouped =
            !keys.is_empty() || exprs().any(|expr| expr.any_column(&mut reads_aggregate));
        // GROUP BY names a computed key by its one position in the list.
        let is_kept_once =
            |at: usize| exprs().filter(|expr| expr.row_index() == Some(at)).count() == 1;
        let keeps_keys = block
            .outputs
            .iter()
            .enumerate()
            .all(|(at, output)| !stage.is_computed_key(&output.expr) || is_kept_once(at));
        if !stays_grouped || !keeps_keys {
            return false;
        }
    }
    stage.can_inline(exprs(), 0, 1)
}
