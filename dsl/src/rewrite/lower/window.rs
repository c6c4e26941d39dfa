//! Gives windows a SELECT of their own, where a rule of the engine asks for that.
//!
//! A subquery below computes the windows' inputs, and the block above reads their results as columns.

use super::Lowering;
use super::boundary::Next;
use super::stage::Stage;
use crate::dialect::{Addition, AdditionTest, Rule};
use crate::error::Result;
use crate::plan::{ColumnRef, Contents, Expr, Item, Op, SortKey};
use crate::types::Scope;

impl Lowering<'_> {
    /// Whether a hook of the engine's applies to one of these values that has a window.
    pub(super) fn any_window<'e>(
        &self,
        hook: fn(&Rule) -> Option<AdditionTest>,
        stage: &Stage,
        values: impl Iterator<Item = &'e Expr>,
        is_sort_key: bool,
    ) -> bool {
        values
            .filter(|value| value.has(Contents::WINDOW))
            .any(|value| {
                let added = Addition {
                    block: &stage.block,
                    value,
                    is_sort_key,
                };
                self.target.engine.hooks(hook).any(|applies| applies(added))
            })
    }

    pub(super) fn select_windows_apart(
        &mut self,
        stage: &mut Stage,
        items: &[Item],
        outer: &[Expr],
    ) -> Result<()> {
        let mut inputs: Vec<_> = stage
            .columns()
            .map(|(column, _)| Item::from(column))
            .collect();
        let mut as_column = |arg: &Expr| {
            let is_part_of_call = arg
                .as_node()
                .is_some_and(|node| matches!(node.op, Op::Window(_) | Op::Integer(_)));
            (!is_part_of_call && arg.row_index().is_none()).then(|| {
                inputs.push(arg.clone().into());
                ColumnRef::like(arg).at(Scope::ROW, inputs.len() - 1)
            })
        };
        let mut over_columns = |expr: &Expr| {
            let call = expr
                .as_aggregate_call()
                .filter(|call| call.window.is_some())?;
            let call = self.with_usable_filter(call).into_expr();
            let node = call.as_node()?;
            let input = |arg: &Expr| as_column(arg).unwrap_or_else(|| arg.clone());
            Some(node.with_args(node.args.iter().map(input).collect()))
        };
        let items: Vec<_> = items
            .iter()
            .map(|item| Item {
                expr: item.expr.transform(Contents::WINDOW, &mut over_columns),
                name: item.name,
            })
            .collect();
        self.project(stage, &inputs, outer)?;
        self.make_room(stage, Next::PlainColumns)?;
        self.project(stage, &items, outer)?;
        self.make_room(stage, Next::PlainColumns)?;
        Ok(())
    }

    /// Selects the bare windows, and then the items over their results.
    pub(super) fn select_windows_first(
        &mut self,
        stage: &mut Stage,
        items: &[Item],
        outer: &[Expr],
    ) -> Result<()> {
        let mut row: Vec<_> = stage
            .columns()
            .map(|(column, _)| Item::from(column))
            .collect();
        let mut as_column = |expr: &Expr| {
            expr.as_node()
                .filter(|node| matches!(node.op, Op::Window(_)))?;
            row.push(expr.clone().into());
            Some(ColumnRef::like(expr).at(Scope::ROW, row.len() - 1))
        };
        let items: Vec<_> = items
            .iter()
            .map(|item| Item {
                expr: item.expr.transform(Contents::WINDOW, &mut as_column),
                name: item.name,
            })
            .collect();
        self.project(stage, &row, outer)?;
        self.project(stage, &items, outer)
    }

    pub(super) fn order_by_windows_apart(
        &mut self,
        stage: &mut Stage,
        keys: &[SortKey],
        append: bool,
        outer: &[Expr],
    ) -> Result<()> {
        let row: Vec<_> = stage
            .columns()
            .map(|(column, _)| Item::from(column))
            .collect();
        let items: Vec<_> = row
            .iter()
            .cloned()
            .chain(keys.iter().map(|key| key.expr.clone().into()))
            .collect();
        self.select_windows_apart(stage, &items, outer)?;
        let columns = stage.columns().skip(row.len());
        let keys: Vec<_> = keys
            .iter()
            .zip(columns)
            .map(|(key, (expr, _))| SortKey {
                expr,
                direction: key.direction,
            })
            .collect();
        self.order(stage, &keys, append, outer)?;
        self.project(stage, &row, outer)
    }
}
