//! LIMIT and OFFSET.

use super::slot::Adapt;
use super::writer::Writer;
use crate::dialect::Surroundings;
use crate::error::Result;
use crate::plan::block::Block;
use crate::plan::{AggregateCall, Count, Expr};
use crate::types::SqlValue;

impl Writer<'_> {
    #[inline]
    pub(super) fn page(&mut self, block: &Block) -> Result<()> {
        let needs_limit = block.offset.is_some() && self.engine.spelling.offset_needs_limit;
        let limit = block
            .limit
            .or(needs_limit.then_some(Count::Fixed(i64::MAX)));
        let Some(offset) = block.offset else {
            return limit.map_or(Ok(()), |limit| {
                self.clause("LIMIT ");
                self.count(limit, i64::MAX)
            });
        };
        let most = self.engine.can.most_rows;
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
        match self.with_known_value(count)? {
            Count::Fixed(rows) => {
                self.number(rows.min(most).unsigned_abs());
                Ok(())
            }
            Count::Param(param) => {
                self.bound(&Expr::Param(param), Surroundings::Stored, Adapt::RowCount)
            }
        }
    }
}
