//! Filters, orders, projections and aggregations.

use super::Lowering;
use super::boundary::{Next, Order};
use super::stage::{Stage, varies};
use crate::error::Result;
use crate::plan::block::Output;
use crate::plan::lowered::PROBED;
use crate::plan::{ColumnRef, Contents, Expr, Item, Op, Problem, SortKey, function};
use crate::types::{Name, Scope, Type};

impl Lowering<'_> {
    pub(super) fn filter(
        &mut self,
        stage: &mut Stage,
        condition: &Expr,
        outer: &[Expr],
    ) -> Result<()> {
        self.make_room(stage, Next::Filter(condition))?;
        let condition = self.resolve(condition, stage, outer)?;
        let tests = if stage.block.group.is_none() {
            self.tests_of_forms(&condition)
        } else {
            Vec::new()
        };
        let clause = if stage.block.group.is_some() {
            &mut stage.block.having
        } else {
            &mut stage.block.filter
        };
        push_conjuncts(clause, condition);
        clause.extend(tests);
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
        let has_window = keys.iter().any(|key| key.expr.has(Contents::WINDOW));
        let exprs = || keys.iter().map(|key| &key.expr);
        let is_apart = |hook| self.any_window(hook, stage, exprs(), true);
        if has_window
            && (is_apart(|rule| rule.windows_first) || is_apart(|rule| rule.window_inputs_first))
        {
            return self.order_by_windows_apart(stage, keys, append, outer);
        }
        self.make_room(stage, Next::Order { keys, append })?;
        if append {
            stage.drop_tie_breakers();
        } else {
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
        self.make_room(stage, Next::SameOrder).map(drop)
    }

    /// An engine that stores arrays as text would put `[10]` before `[9]`. This is for the user's keys alone:
    /// one that we add to break ties may sort in any way, as long as it is the same each time.
    pub(super) fn refuse_sorted_arrays(&self, keys: &[SortKey], row: &[Output]) -> Result<()> {
        // To a closure, a column that holds a collection is just an array.
        let is_collection = |key: &SortKey| {
            let column = key.expr.row_index().and_then(|at| row.get(at));
            column.map_or(&key.expr, |column| &column.expr).ty() == Type::Rows
        };
        if keys.iter().any(is_collection) {
            return Err(Problem::UsedCollection.into());
        }
        if !self.target.engine.can.arrays && keys.iter().any(|key| key.expr.ty().is_list()) {
            return Err(self.unsupported(function::ARRAY_ORDER));
        }
        Ok(())
    }

    pub(super) fn distinct(&mut self, stage: &mut Stage) -> Result<()> {
        self.make_room(stage, Next::Distinct)?;
        stage.drop_tie_breakers();
        self.outputs_as_keys(stage);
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
        self.make_room(stage, Next::SameOrder).map(drop)
    }

    pub(super) fn select(
        &mut self,
        stage: &mut Stage,
        items: &[Item],
        outer: &[Expr],
    ) -> Result<()> {
        let values = items.iter().map(|item| &item.expr);
        if self.any_window(|rule| rule.window_inputs_first, stage, values, false) {
            return self.select_windows_apart(stage, items, outer);
        }
        self.end_page_before_collections(stage, items, outer)?;
        self.project(stage, items, outer)
    }

    pub(super) fn project(
        &mut self,
        stage: &mut Stage,
        items: &[Item],
        outer: &[Expr],
    ) -> Result<()> {
        let values = items.iter().map(|item| &item.expr);
        if self.any_window(|rule| rule.windows_first, stage, values, false) {
            return self.select_windows_first(stage, items, outer);
        }
        self.make_room(stage, Next::Select(items))?;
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
        self.make_room(stage, Next::SameOrder).map(drop)
    }

    pub(super) fn aggregate(
        &mut self,
        stage: &mut Stage,
        keys: &[Expr],
        calls: &[Expr],
        outer: &[Expr],
    ) -> Result<()> {
        if !self.target.engine.can.median
            && calls
                .iter()
                .any(|call| call.aggregates_with(function::MEDIAN))
        {
            return self.aggregate_with_medians(stage, keys, calls, outer);
        }
        let kept_order = self.order_of_groups(stage, keys, outer)?;
        let collected = match calls {
            [call] if call.collects() => Some(self.before_collecting(stage, keys, call)?),
            _ => self
                .make_room(stage, Next::Group { keys, calls })
                .map(|_| None)?,
        };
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
        if let (Some(rows), [call]) = (collected, calls.as_mut_slice()) {
            call.expr = rows.apply(&call.expr)?;
        }
        let as_key = |value: &mut Expr| {
            self.target
                .engine
                .as_key(value)
                .into_iter()
                .for_each(|key| *value = key)
        };
        keys.iter_mut().for_each(|key| as_key(&mut key.expr));
        for output in &mut calls {
            if let Some(mut call) = output.expr.as_aggregate_call().filter(|call| call.distinct) {
                call.arguments.iter_mut().for_each(as_key);
                output.expr = call.into_expr();
            }
        }
        let must_precede = |value: &Expr| {
            if value.collects() {
                self.repeats_volatile(value)
                    || self
                        .target
                        .engine
                        .hooks(|rule| rule.collected_first)
                        .any(|applies| applies(value))
            } else {
                must_precede_grouping(value)
            }
        };
        if keys
            .iter()
            .chain(&calls)
            .any(|output| must_precede(&output.expr))
            || repeats_computed(&keys)
        {
            self.compute_inputs(stage, &mut keys, &mut calls)?;
        }
        for call in &mut calls {
            call.expr = self.with_listed_arguments(&call.expr);
        }
        let mut group: Vec<Expr> = Vec::new();
        for key in &keys {
            if !group.contains(&key.expr) {
                group.push(key.expr.clone());
            }
        }
        self.context.merges_rows = true;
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
            if !stage.block.order.is_empty() && !key.has(Contents::SUBQUERY | Contents::VOLATILE) {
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
        let order = stage.block.order.iter();
        let given = order.filter(|key| !key.direction.is_tie_breaker);
        Ok(given.map_while(as_group_key).collect())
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
                .is_some_and(|node| matches!(node.op, Op::Aggregate(_)));
            (!is_part_of_call && !arg.is_bound()).then(|| {
                inputs.push(Output {
                    expr: arg.clone(),
                    name: ColumnRef::like(arg).name,
                    slot: 0,
                });
                ColumnRef::like(arg).at(Scope::ROW, inputs.len() - 1)
            })
        };
        let wanted = Contents::AGGREGATE
            | Contents::COLUMN
            | Contents::SUBQUERY
            | Contents::SEARCH
            | Contents::VOLATILE
            | Contents::BOUND;
        calls
            .iter_mut()
            .for_each(|call| call.expr = call.expr.transform(wanted, &mut input));
        stage.block.outputs = inputs;
        self.make_room(stage, Next::Reader(Order::Forget))?;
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

/// Whether a key or an aggregate's argument must be computed in a subquery below the grouping.
///
/// A key is written twice, in the select list and in GROUP BY, and so is the argument of a distinct
/// `string_agg`. Engines do not see that two subqueries, or two placeholders, are the same value. An outer
/// value in a probe counts as a placeholder, since it may turn out to be one. A search counts as a subquery:
/// MariaDB runs it as one, and can then merge groups whose keys differ.
fn must_precede_grouping(value: &Expr) -> bool {
    let is_placeholder =
        |argument: &Expr| argument.has(Contents::BOUND) || argument.refers_to(PROBED);
    value.has(Contents::SUBQUERY | Contents::SEARCH | Contents::VOLATILE)
        || (value.aggregates_with(function::STRING_AGG)
            && value.as_aggregate_call().is_some_and(|call| {
                call.distinct && call.arguments.first().is_some_and(is_placeholder)
            }))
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
