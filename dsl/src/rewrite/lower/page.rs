//! LIMIT and OFFSET, for all rows or for each group.

use super::Lowering;
use super::stage::{Order, Stage, can_restate, varies};
use crate::error::{Error, Result};
use crate::plan::block::Output;
use crate::plan::op::Window;
use crate::plan::{Callee, Count, Expr, Func, Op, Page, SortKey};
use crate::types::{Name, Type};

const ROW_NUMBER: &Name = &Name {
    text: "row_number",
    alias: "row_number",
    listed: "t0.\"row_number\" AS t0_row_number",
};

impl Lowering<'_> {
    pub(super) fn page(&mut self, stage: &mut Stage, page: Page) -> Result<()> {
        if stage.lost_order {
            return Err(Error::invalid(
                "`distinct` dropped the order, since a sort key is not selected, so this page would be arbitrary; select the key, or call `order_by` after `distinct`",
            ));
        }
        if page.per_last > 0 {
            return self.page_each_group(stage, page);
        }
        let (mut limit, mut offset) = (page.limit, page.offset);
        if stage.block.is_paged() {
            match narrowed((stage.block.limit, stage.block.offset), page) {
                Some(both) => (limit, offset) = both,
                None => self.wrap(stage, Order::Carry)?,
            }
        }
        if page.total {
            if !self.target.syntax.windows_beside_order && stage.is_windowed() {
                (limit, offset) = (page.limit, page.offset);
                self.wrap(stage, Order::Carry)?;
            }
            let ties = tie_breakers(stage);
            stage.block.order.extend(ties);
        }
        (stage.block.limit, stage.block.offset) =
            (limit, offset.filter(|offset| *offset != Count::Fixed(0)));
        stage.has_clauses = true;
        Ok(())
    }

    /// Numbers the rows of each group, and keeps those on the page.
    fn page_each_group(&mut self, stage: &mut Stage, page: Page) -> Result<()> {
        let needs_columns = stage.computed && !self.target.syntax.expressions_in_windows;
        if stage.is_shaped()
            || needs_columns
            || stage
                .block
                .order
                .iter()
                .any(|key| !can_restate(&key.expr, self.target.syntax))
        {
            self.wrap(stage, Order::Carry)?;
        }
        let groups = stage
            .block
            .outputs
            .iter()
            .rev()
            .take(page.per_last)
            .rev()
            .map(|output| output.expr.clone());
        let ties = if page.total {
            tie_breakers(stage)
        } else {
            Vec::new()
        };
        let order = stage
            .block
            .order
            .iter()
            .cloned()
            .chain(ties)
            .map(SortKey::into_node);
        let window = Window {
            callee: Callee::Func(Func::RowNumber),
            arity: 0,
            frame: None,
            total: false,
        };
        let args: Vec<_> = groups
            .filter(|key| varies(key, stage.first))
            .chain(order)
            .collect();
        stage.block.outputs.push(Output {
            expr: Expr::node(Op::Window(window), args, Type::I64),
            name: ROW_NUMBER,
            slot: 0,
        });
        self.wrap(stage, Order::Carry)?;

        let number = stage.block.outputs.pop().ok_or_else(Error::malformed)?.expr;
        let (offset, limit) = (
            page.offset.map(Count::to_expr),
            page.limit.map(Count::to_expr),
        );
        let on_page = offset.clone().map_or(number.clone(), |offset| {
            Expr::call(Func::Sub, vec![number.clone(), offset], Type::I64)
        });
        stage
            .block
            .filter
            .extend(offset.map(|offset| number.compare(Func::Gt, offset)));
        stage
            .block
            .filter
            .extend(limit.map(|limit| on_page.compare(Func::Le, limit)));
        Ok(())
    }
}

fn tie_breakers(stage: &Stage) -> Vec<SortKey> {
    let is_new = |expr: &Expr| {
        varies(expr, stage.first) && stage.block.order.iter().all(|key| key.expr != *expr)
    };
    stage
        .identity()
        .into_iter()
        .filter(is_new)
        .map(SortKey::ascending)
        .collect()
}

/// A page of a page is one page, where all its numbers are known.
fn narrowed(
    (limit, offset): (Option<Count>, Option<Count>),
    page: Page,
) -> Option<(Option<Count>, Option<Count>)> {
    let fixed = |count: Option<Count>, default| match count {
        None => Some(default),
        Some(Count::Fixed(count)) => Some(count),
        Some(Count::Param(_)) => None,
    };
    let skipped = fixed(page.offset, 0)?;
    let kept = (fixed(limit, i64::MAX)? - skipped).clamp(0, fixed(page.limit, i64::MAX)?);
    Some((
        limit.or(page.limit).map(|_| Count::Fixed(kept)),
        Some(Count::Fixed(fixed(offset, 0)?.saturating_add(skipped))),
    ))
}
