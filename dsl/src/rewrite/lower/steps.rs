//! Filters, orders, projections and aggregations.

use super::stage::{Order, Stage, varies};
use super::{Lowering, PROBED};
use crate::error::Result;
use crate::plan::block::Output;
use crate::plan::{Callee, ColumnRef, Expr, Func, Has, Item, Op, SortKey};
use crate::types::{Name, Scope};

impl Lowering<'_> {
    pub(super) fn filter(
        &mut self,
        stage: &mut Stage,
        condition: &Expr,
        outer: &[Expr],
    ) -> Result<()> {
        // A volatile condition must see each distinct row once.
        let repeats = stage.block.distinct && condition.has(Has::VOLATILE);
        if stage.block.is_paged()
            || stage.is_windowed()
            || repeats
            || !stage.can_inline([condition], 0, 0)
        {
            self.wrap(stage, Order::Carry)?;
        }
        let condition = self.resolve(condition, stage, outer)?;
        let clause = if stage.block.group.is_some() {
            &mut stage.block.having
        } else {
            &mut stage.block.filter
        };
        push_conjuncts(clause, condition);
        stage.has_clauses = true;
        Ok(())
    }

    pub(super) fn order(
        &mut self,
        stage: &mut Stage,
        keys: &[SortKey],
        append: bool,
        outer: &[Expr],
    ) -> Result<()> {
        if keys.is_empty() && append {
            return Ok(());
        }
        let exprs = || keys.iter().map(|key| &key.expr);
        let has_window = exprs().any(|key| key.has(Has::WINDOW));
        let syntax = self.target.syntax;
        if has_window && !(syntax.expressions_in_windows && syntax.windows_beside_order) {
            return self.order_by_windows_apart(stage, keys, append, outer);
        }
        let is_unselected = stage.block.distinct && exprs().any(|key| key.row_index().is_none());
        // An emulated NULLS FIRST restates its key, which a computed group key does not allow.
        let restates = !self.target.syntax.nulls_clause
            && keys.iter().any(|key| key.direction.nulls_first.is_some());
        let meets_window = !syntax.windows_beside_order && !keys.is_empty() && stage.is_windowed();
        if stage.block.is_paged()
            || is_unselected
            || meets_window
            || (!syntax.sorts_by_string_agg
                && !keys.is_empty()
                && stage
                    .block
                    .outputs
                    .iter()
                    .any(|output| holds_string_agg(&output.expr)))
            || (has_window && stage.is_shaped())
            || !stage.can_inline(exprs(), 0, usize::from(!restates))
        {
            self.wrap(stage, if append { Order::Carry } else { Order::Forget })?;
        }
        if !append {
            stage.block.order.clear();
            stage.lost_order = false;
        }
        for key in keys {
            let expr = self.resolve(&key.expr, stage, outer)?;
            // A constant sorts nothing, and an engine could take it for a column's number.
            if varies(&expr, stage.first)
                && stage.block.order.iter().all(|earlier| earlier.expr != expr)
            {
                stage.block.order.push(SortKey {
                    expr,
                    direction: key.direction,
                });
            }
        }
        stage.computed |= has_window;
        stage.has_clauses |= !keys.is_empty();
        self.sort_distinct_outside(stage)
    }

    /// MySQL sorts a DISTINCT only by its outputs and by expressions over its selected columns. The
    /// `x IS NULL` that places NULLs is neither, if `x` is computed.
    fn sort_distinct_outside(&mut self, stage: &mut Stage) -> Result<()> {
        let places_nulls =
            |key: &SortKey| key.direction.nulls_first.is_some() && key.expr.as_column().is_none();
        if !self.target.syntax.sorts_distinct_freely
            && stage.block.distinct
            && stage.block.order.iter().any(places_nulls)
        {
            self.wrap(stage, Order::Carry)?;
        }
        Ok(())
    }

    pub(super) fn distinct(&mut self, stage: &mut Stage) -> Result<()> {
        if stage.block.is_paged() || stage.is_windowed() {
            self.wrap(stage, Order::Carry)?;
        }
        let block = &mut stage.block;
        if !block
            .order
            .iter()
            .all(|key| block.outputs.iter().any(|output| output.expr == key.expr))
        {
            block.order.clear();
            stage.lost_order = true;
        }
        block.distinct = true;
        self.sort_distinct_outside(stage)
    }

    pub(super) fn select(
        &mut self,
        stage: &mut Stage,
        items: &[Item],
        outer: &[Expr],
    ) -> Result<()> {
        if !self.target.syntax.expressions_in_windows
            && items.iter().any(|item| item.expr.has(Has::WINDOW))
        {
            return self.select_windows_apart(stage, items, outer);
        }
        self.project(stage, items, outer)
    }

    pub(super) fn project(
        &mut self,
        stage: &mut Stage,
        items: &[Item],
        outer: &[Expr],
    ) -> Result<()> {
        if !can_project(stage, items) {
            self.wrap(stage, Order::Carry)?;
        }
        let mut outputs = Vec::with_capacity(items.len());
        for (item, slot) in items.iter().zip(0..) {
            let inherited = item
                .expr
                .row_index()
                .and_then(|at| stage.block.outputs.get(at))
                .map(|output| output.name);
            let name = inherited
                .filter(|_| item.name.is_none())
                .unwrap_or(item.name);
            outputs.push(Output {
                expr: self.resolve(&item.expr, stage, outer)?,
                name,
                slot,
            });
        }
        stage.computed |= outputs.iter().any(|output| {
            output
                .expr
                .as_column()
                .is_none_or(|column| column.scope < stage.first)
        });
        stage.block.outputs = outputs;
        // MariaDB can crash on a window beside an ORDER BY that share a column of a view or a subquery.
        if !self.target.syntax.windows_beside_order
            && !stage.block.order.is_empty()
            && stage.is_windowed()
        {
            self.wrap(stage, Order::Carry)?;
        }
        Ok(())
    }

    pub(super) fn aggregate(
        &mut self,
        stage: &mut Stage,
        keys: &[Expr],
        calls: &[Expr],
        outer: &[Expr],
    ) -> Result<()> {
        let kept_order = self.order_of_groups(stage, keys, outer)?;
        // Written in place, a constant would stop being a key, and an outer value would move its aggregate outward.
        let mut is_fixed = |column: &ColumnRef| {
            let output = stage
                .block
                .outputs
                .get(column.index as usize)
                .filter(|_| column.scope == Scope::ROW);
            output.is_some_and(|output| !varies(&output.expr, stage.first))
        };
        let reads_fixed = keys
            .iter()
            .chain(calls)
            .any(|expr| expr.any_column(&mut is_fixed));
        if stage.is_shaped() || reads_fixed || !stage.can_inline(keys.iter().chain(calls), 0, 1) {
            self.wrap(stage, Order::Forget)?;
        }
        stage.block.order.clear();
        stage.lost_order = false;

        let mut keys = keys
            .iter()
            .map(|key| self.output(key, stage, outer))
            .collect::<Result<Vec<_>>>()?;
        let mut calls = calls
            .iter()
            .map(|call| self.output(call, stage, outer))
            .collect::<Result<Vec<_>>>()?;
        if keys
            .iter()
            .chain(&calls)
            .any(|output| must_precede_grouping(&output.expr))
            || repeats_computed(&keys)
        {
            self.compute_inputs(stage, &mut keys, &mut calls)?;
        }
        let mut group: Vec<Expr> = Vec::new();
        for key in &keys {
            if !group.contains(&key.expr) {
                group.push(key.expr.clone());
            }
        }
        stage.block.group = Some(group);
        stage.block.outputs = keys.into_iter().chain(calls).collect();
        stage.computed = true;
        self.order(stage, &kept_order, true, outer)
    }

    /// The leading sort keys that are also group keys, restated over the grouped row. They sort the groups too.
    fn order_of_groups(
        &mut self,
        stage: &Stage,
        keys: &[Expr],
        outer: &[Expr],
    ) -> Result<Vec<SortKey>> {
        let mut comparable = Vec::new();
        for (at, key) in keys.iter().enumerate() {
            if !stage.block.order.is_empty() && !key.has(Has::SUBQUERY | Has::VOLATILE) {
                comparable.push((
                    self.resolve(key, stage, outer)?,
                    ColumnRef::like(key).at(Scope::ROW, at),
                ));
            }
        }
        let as_group_key = |key: &SortKey| {
            let (_, column) = comparable.iter().find(|(value, _)| *value == key.expr)?;
            Some(SortKey {
                expr: column.clone(),
                direction: key.direction,
            })
        };
        Ok(stage.block.order.iter().map_while(as_group_key).collect())
    }

    /// Moves the keys and the calls' arguments into a subquery.
    fn compute_inputs(
        &mut self,
        stage: &mut Stage,
        keys: &mut Vec<Output>,
        calls: &mut [Output],
    ) -> Result<()> {
        let mut inputs = keys.clone();
        let mut input = |arg: &Expr| {
            let is_part_of_call = arg
                .as_node()
                .is_some_and(|node| matches!(node.op, Op::Aggregate(_) | Op::Sort(_)));
            (!is_part_of_call && !arg.is_bound()).then(|| {
                inputs.push(Output {
                    expr: arg.clone(),
                    name: ColumnRef::like(arg).name,
                    slot: 0,
                });
                ColumnRef::like(arg).at(Scope::ROW, inputs.len() - 1)
            })
        };
        let wanted = Has::AGGREGATE | Has::COLUMN | Has::SUBQUERY | Has::VOLATILE | Has::BOUND;
        calls
            .iter_mut()
            .for_each(|call| call.expr = call.expr.transform(wanted, &mut input));
        stage.block.outputs = inputs;
        self.wrap(stage, Order::Forget)?;
        let columns: Vec<_> = stage
            .block
            .outputs
            .iter()
            .map(|output| output.expr.clone())
            .collect();
        calls
            .iter_mut()
            .for_each(|call| call.expr = call.expr.substitute(Scope::ROW, &columns));
        *keys = stage
            .block
            .outputs
            .iter()
            .take(keys.len())
            .cloned()
            .collect();
        Ok(())
    }

    fn output(&mut self, expr: &Expr, stage: &Stage, outer: &[Expr]) -> Result<Output> {
        let name = expr
            .row_index()
            .and_then(|at| stage.block.outputs.get(at))
            .map_or(Name::NONE, |output| output.name);
        Ok(Output {
            expr: self.resolve(expr, stage, outer)?,
            name,
            slot: 0,
        })
    }
}

/// A key, and the argument of a distinct `string_agg`, are written twice, and engines do not see that
/// two placeholders or subqueries are the same. They also misjudge which query owns an aggregate of a subquery.
/// A probe's outer value may turn out to be a placeholder.
fn must_precede_grouping(value: &Expr) -> bool {
    let repeated = value
        .args_of(&Op::Aggregate(Callee::Func(Func::StringAggDistinct)))
        .and_then(<[Expr]>::first);
    value.has(Has::SUBQUERY | Has::VOLATILE)
        || repeated.is_some_and(|argument| argument.has(Has::BOUND) || argument.refers_to(PROBED))
}

fn holds_string_agg(expr: &Expr) -> bool {
    expr.as_node()
        .filter(|_| expr.has(Has::AGGREGATE))
        .is_some_and(|node| {
            matches!(
                node.op,
                Op::Aggregate(Callee::Func(
                    Func::StringAgg | Func::SortedStringAgg | Func::StringAggDistinct
                ))
            ) || node.args.iter().any(holds_string_agg)
        })
}

fn repeats_computed(keys: &[Output]) -> bool {
    keys.iter().enumerate().any(|(at, key)| {
        key.expr.as_column().is_none()
            && keys.iter().take(at).any(|earlier| earlier.expr == key.expr)
    })
}

#[inline]
fn push_conjuncts(clause: &mut Vec<Expr>, condition: Expr) {
    match condition.conjuncts() {
        [_] => clause.push(condition),
        conjuncts => clause.extend_from_slice(conjuncts),
    }
}

/// Whether new items can simply replace the block's outputs.
fn can_project(stage: &Stage, items: &[Item]) -> bool {
    let block = &stage.block;
    let exprs = || items.iter().map(|item| &item.expr);
    let keeps = |at: usize| exprs().any(|expr| expr.row_index() == Some(at));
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
                    .is_some_and(|output| output.expr.has(Has::AGGREGATE))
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
    !(exprs().any(|expr| expr.has(Has::WINDOW)) && stage.is_shaped())
        && stage.can_inline(exprs(), 0, 1)
}
