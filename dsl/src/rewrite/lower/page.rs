//! LIMIT and OFFSET, for all rows or for each group.

use super::Lowering;
use super::boundary::{Next, Order};
use super::resolve::with_final_keys;
use super::stage::{Stage, varies};
use crate::error::{Error, Result};
use crate::plan::block::Output;
use crate::plan::call::Over;
use crate::plan::{AggregateCall, Count, Expr, Page, Problem, SortKey, function};
use crate::types::Name;

const ROW_NUMBER: &Name = &Name::new("row_number", "row_number");

impl Lowering<'_> {
    pub(super) fn page(&mut self, stage: &mut Stage, page: Page) -> Result<()> {
        if stage.lost_order {
            return Err(Problem::LostOrder.into());
        }
        if page.per_last > 0 {
            return self.page_each_group(stage, page);
        }
        let (mut limit, mut offset) = (page.limit, page.offset);
        if stage.block.is_paged() {
            match narrowed((stage.block.limit, stage.block.offset), page) {
                Some(both) => (limit, offset) = both,
                None => _ = self.make_room(stage, Next::Page)?,
            }
        }
        if page.breaks_ties {
            if self.make_room(stage, Next::TieBreakers)? {
                (limit, offset) = (page.limit, page.offset);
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
        self.make_room(stage, Next::RowNumbers)?;
        self.context.merges_rows = true;
        let groups = stage
            .block
            .outputs
            .iter()
            .rev()
            .take(page.per_last)
            .rev()
            .map(|output| output.expr.clone());
        let ties = if page.breaks_ties {
            tie_breakers(stage)
        } else {
            Vec::new()
        };
        let numbering = AggregateCall {
            order: stage.block.order.iter().cloned().chain(ties).collect(),
            window: Some(Over {
                partition: groups.collect(),
                frame: None,
            }),
            ..AggregateCall::new(function::ROW_NUMBER, Vec::new())
        };
        stage.block.outputs.push(Output {
            expr: with_final_keys(numbering, stage).into_expr(),
            name: ROW_NUMBER,
            slot: 0,
        });
        self.make_room(stage, Next::Reader(Order::Carry))?;

        let number = stage.block.outputs.pop().ok_or_else(Error::malformed)?.expr;
        let (offset, limit) = (
            page.offset.map(Count::to_expr),
            page.limit.map(Count::to_expr),
        );
        let on_page = offset.clone().map_or(number.clone(), |offset| {
            Expr::call(function::SUB, vec![number.clone(), offset])
        });
        stage
            .block
            .filter
            .extend(offset.map(|offset| number.compare(function::GT, offset)));
        stage
            .block
            .filter
            .extend(limit.map(|limit| on_page.compare(function::LE, limit)));
        Ok(())
    }
}

fn tie_breakers(stage: &Stage) -> Vec<SortKey> {
    let mut keys: Vec<SortKey> = Vec::new();
    for value in stage.identity() {
        if varies(&value, stage.first)
            && stage
                .block
                .order
                .iter()
                .chain(&keys)
                .all(|key| key.expr != value)
        {
            let mut key = SortKey::ascending(value);
            key.direction.is_tie_breaker = true;
            keys.push(key);
        }
    }
    keys
}

/// The one limit and offset that give a page of a page, as in `limit(10).offset(4)`. `None` if a parameter is among them.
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
