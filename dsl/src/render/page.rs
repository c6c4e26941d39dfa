//! LIMIT and OFFSET.

use super::slot::Adapt;
use super::writer::Writer;
use crate::dialect::Surroundings;
use crate::error::Result;
use crate::plan::block::{Block, Fence};
use crate::plan::{AggregateCall, Constructs, Count, Expr};
use crate::rewrite::workarounds::pages;
use crate::types::SqlValue;

impl Writer<'_> {
    #[inline]
    pub(super) fn page(&mut self, block: &Block) -> Result<()> {
        let spelling = &self.engine.spelling;
        let needs_limit = (block.offset.is_some() && spelling.offset_needs_limit)
            || (!block.order.is_empty() && spelling.order_needs_limit);
        let limit = block
            .limit
            .or(needs_limit.then_some(Count::Fixed(i64::MAX)));
        let Some(offset) = block.offset else {
            return limit.map_or(Ok(()), |limit| {
                self.clause("LIMIT ");
                self.count(limit, i64::MAX)
            });
        };
        let most = pages::most_rows(self.engine);
        if let Some(limit) = limit {
            // An engine may add the two, and that sum must not overflow.
            let skipped = match self.with_known_value(offset)? {
                Count::Fixed(rows) if block.limit.is_some() => rows,
                _ => 0,
            };
            self.clause("LIMIT ");
            self.count(limit, most.min(i64::MAX - skipped))?;
            self.push(" OFFSET ");
        } else {
            self.clause("OFFSET ");
        }
        self.count(offset, most)
    }

    /// Ends a subquery with `OFFSET 0`, if no filter may be moved into it.
    #[inline]
    pub(super) fn fence(&mut self, subquery: Fence) -> Result<()> {
        if !self.context.fences.contains(&subquery) {
            return Ok(());
        }
        self.page(&Block {
            offset: Some(Count::Fixed(0)),
            ..Block::default()
        })
    }

    /// The page of rows that an aggregate takes.
    pub(super) fn page_in_call(&mut self, call: &AggregateCall) -> Result<()> {
        let (limit, offset) = call.page;
        self.page(&Block {
            limit,
            offset,
            ..Block::default()
        })
    }

    /// A parameter becomes its value, if the text is written for that value alone.
    #[inline]
    fn with_known_value(&self, count: Count) -> Result<Count> {
        let Count::Param(param) = count else {
            return Ok(count);
        };
        Ok(match self.known_argument(param)? {
            Some(SqlValue::Int(rows)) => Count::Fixed(*rows),
            Some(_) => Count::Fixed(i64::MAX),
            None => count,
        })
    }

    fn count(&mut self, count: Count, most: i64) -> Result<()> {
        const LARGE_PAGE: i64 = 10_000;
        match self.with_known_value(count)? {
            Count::Fixed(rows) => {
                self.note(Constructs::LARGE_PAGE, rows > LARGE_PAGE);
                self.number(rows.min(most).unsigned_abs());
                Ok(())
            }
            Count::Param(param) => {
                self.bound(&Expr::Param(param), Surroundings::Stored, Adapt::RowCount)
            }
        }
    }
}
