//! The median, where it is no aggregate.
//!
//! We number each group's values in their order, and count them. The median is then the mean of the one or two in the middle.

use super::Lowering;
use super::stage::Stage;
use crate::error::{Error, Result};
use crate::plan::call::Over;
use crate::plan::{AggregateCall, ColumnRef, Expr, Item, Op, SortKey, function};
use crate::types::{Scope, Type};

/// Columns that are added to the end of a row.
struct Added(Vec<Item>);

impl Added {
    fn to(stage: &Stage) -> Self {
        Self(stage.columns().map(|(column, _)| column.into()).collect())
    }

    fn column(&mut self, value: Expr) -> Expr {
        if value.row_index().is_some() {
            return value;
        }
        let column = ColumnRef::like(&value).at(Scope::ROW, self.0.len());
        self.0.push(value.into());
        column
    }
}

impl Lowering<'_> {
    pub(super) fn aggregate_with_medians(
        &mut self,
        stage: &mut Stage,
        keys: &[Expr],
        calls: &[Expr],
        outer: &[Expr],
    ) -> Result<()> {
        // The windows and the grouping must see the same values, so each is computed once.
        let mut inputs = Added::to(stage);
        let keys: Vec<_> = keys.iter().map(|key| inputs.column(key.clone())).collect();
        let mut values = Vec::new();
        for call in calls
            .iter()
            .filter(|call| call.aggregates_with(function::MEDIAN))
        {
            let value = call
                .as_aggregate_call()
                .and_then(|call| call.without_filter().arguments.pop());
            values.push(inputs.column(value.ok_or_else(Error::malformed)?));
        }
        self.select(stage, &inputs.0, outer)?;

        let mut windows = Added::to(stage);
        let mut means = values.into_iter().map(|value| {
            let over = |call, partition| {
                AggregateCall {
                    window: Some(Over {
                        partition,
                        frame: None,
                    }),
                    ..call
                }
                .into_expr()
            };
            // The largest comes first, so that these engines put the NULLs last.
            let mut largest_first = SortKey::ascending(value.clone());
            largest_first.direction.descending = true;
            let numbering = AggregateCall {
                order: vec![largest_first],
                ..AggregateCall::new(function::ROW_NUMBER, Vec::new())
            };
            let place = windows.column(over(numbering, keys.clone()));
            let count = windows.column(over(
                AggregateCall::new(function::COUNT, vec![value.clone()]),
                keys.clone(),
            ));
            let two = Expr::integer(2, Type::I64);
            let bounds = vec![
                Expr::call(function::MUL, [two.clone(), place]),
                count.clone(),
                Expr::call(function::ADD, [count, two]),
            ];
            let middle = Expr::node(
                Op::Case,
                [Expr::call(function::BETWEEN, bounds), value],
                Type::F64,
            );
            AggregateCall::new(function::AVG, vec![middle]).into_expr()
        });
        let replaced = |call: &Expr| {
            call.aggregates_with(function::MEDIAN)
                .then(|| means.next())
                .flatten()
                .unwrap_or_else(|| call.clone())
        };
        let calls: Vec<_> = calls.iter().map(replaced).collect();
        self.select(stage, &windows.0, outer)?;
        self.aggregate(stage, &keys, &calls, outer)
    }
}
