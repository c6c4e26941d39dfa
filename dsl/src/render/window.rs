//! The ORDER BY inside an aggregate, and the OVER of a window.

use super::writer::Writer;
use crate::error::Result;
use crate::plan::call::FrameBound;
use crate::plan::function::template::Precedence;
use crate::plan::{AggregateCall, Needs, SortKey};

impl Writer<'_> {
    /// Writes nothing if there are no keys.
    pub(super) fn sort_keys(&mut self, keyword: &str, keys: &[SortKey]) -> Result<()> {
        if !keys.is_empty() {
            self.push(keyword);
        }
        self.separated(keys, |writer, key| {
            writer.sort_key(&key.expr, key.direction, None)
        })
    }

    /// Writes nothing if the call has no window. With `needs_order`, the engine refuses one without an ORDER BY.
    pub(super) fn over(&mut self, call: &AggregateCall, needs_order: bool) -> Result<()> {
        let Some(over) = &call.window else {
            return Ok(());
        };
        self.push(" OVER (");
        let mut gap = "";
        let mut begin = |writer: &mut Self, keyword| {
            writer.push(std::mem::replace(&mut gap, " "));
            writer.push(keyword);
        };
        if !over.partition.is_empty() {
            // Some engines partition by sorting.
            self.need(
                Needs::LONG_SORT_KEYS,
                over.partition.iter().any(|key| key.ty().is_unbounded()),
            );
            begin(self, "PARTITION BY ");
            self.separated(&over.partition, |writer, key| {
                writer.expr(key, Precedence::Or)
            })?;
        }
        if !call.order.is_empty() {
            begin(self, "ORDER BY ");
            self.sort_keys("", &call.order)?;
        } else if needs_order {
            begin(self, "ORDER BY NULL");
        }
        // With no order all rows sort equal, so any RANGE is the whole partition, which is the default.
        if let Some(frame) = over
            .frame
            .filter(|frame| frame.by_rows || !call.order.is_empty())
        {
            begin(
                self,
                if frame.by_rows {
                    "ROWS BETWEEN "
                } else {
                    "RANGE BETWEEN "
                },
            );
            self.frame_bound(frame.start);
            self.push(" AND ");
            self.frame_bound(frame.end);
        }
        self.push(")");
        Ok(())
    }

    fn frame_bound(&mut self, bound: FrameBound) {
        if let FrameBound::Preceding(rows) | FrameBound::Following(rows) = bound {
            self.number(rows.into());
        }
        self.push(match bound {
            FrameBound::UnboundedPreceding => "UNBOUNDED PRECEDING",
            FrameBound::Preceding(_) => " PRECEDING",
            FrameBound::CurrentRow => "CURRENT ROW",
            FrameBound::Following(_) => " FOLLOWING",
            FrameBound::UnboundedFollowing => "UNBOUNDED FOLLOWING",
        });
    }
}
