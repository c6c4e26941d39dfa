//! The ORDER BY inside an aggregate, and the OVER of a window.

use super::writer::Writer;
use crate::error::Result;
use crate::plan::block::Block;
use crate::plan::call::FrameBound;
use crate::plan::function::template::Precedence;
use crate::plan::{AggregateCall, Contents, Expr, SortKey};

/// A window without its frame.
#[derive(Clone, PartialEq)]
pub(super) struct WindowKeys {
    partition: Vec<Expr>,
    order: Vec<SortKey>,
}

impl WindowKeys {
    fn of(call: &AggregateCall) -> Option<Self> {
        Some(Self {
            partition: call.window.as_ref()?.partition.clone(),
            order: call.order.clone(),
        })
    }
}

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

    /// Gives a name to each window that a block uses more than once. Frames are written at each use.
    pub(super) fn name_windows(&mut self, block: &Block) {
        fn gather(value: &Expr, found: &mut Vec<(WindowKeys, usize)>) {
            let Some(node) = value.as_node().filter(|_| value.has(Contents::WINDOW)) else {
                return;
            };
            node.args.iter().for_each(|arg| gather(arg, found));
            if let Some(keys) = AggregateCall::of(node).as_ref().and_then(WindowKeys::of) {
                match found.iter_mut().find(|(known, _)| *known == keys) {
                    Some((_, uses)) => *uses += 1,
                    None => found.push((keys, 1)),
                }
            }
        }
        let mut found = Vec::new();
        block
            .outputs
            .iter()
            .for_each(|output| gather(&output.expr, &mut found));
        let is_worth_a_name = |(keys, uses): &(WindowKeys, usize)| {
            *uses > 1 && !(keys.partition.is_empty() && keys.order.is_empty())
        };
        self.windows = found
            .into_iter()
            .filter(is_worth_a_name)
            .map(|(keys, _)| keys)
            .collect();
    }

    pub(super) fn window_clause(&mut self) -> Result<()> {
        self.clause("WINDOW ");
        self.separated(
            self.windows.clone().iter().enumerate(),
            |writer, (at, keys)| {
                writer.window_name(at);
                writer.push(" AS (");
                writer.window_keys(keys)?;
                writer.push(")");
                Ok(())
            },
        )
    }

    fn window_name(&mut self, at: usize) {
        self.push("w");
        if at > 0 {
            self.number(at as u64 + 1);
        }
    }

    fn window_keys(&mut self, WindowKeys { partition, order }: &WindowKeys) -> Result<()> {
        self.push(if partition.is_empty() {
            ""
        } else {
            "PARTITION BY "
        });
        self.separated(partition, |writer, key| {
            writer.expr(
                writer.engine.as_key(key).as_ref().unwrap_or(key),
                Precedence::Or,
            )
        })?;
        self.sort_keys(
            if partition.is_empty() {
                "ORDER BY "
            } else {
                " ORDER BY "
            },
            order,
        )
    }

    /// What follows a call: its FILTER and its OVER, if it has them. With `needs_order`, the engine refuses a window without an ORDER BY.
    pub(super) fn over(&mut self, call: &AggregateCall, needs_order: bool) -> Result<()> {
        if let Some(condition) = &call.filter {
            self.push(" FILTER (WHERE ");
            self.expr(condition, Precedence::Or)?;
            self.push(")");
        }
        let Some((over, keys)) = call.window.as_ref().zip(WindowKeys::of(call)) else {
            return Ok(());
        };
        // With no order all rows sort equal, so any RANGE is the whole partition, which is the default.
        let frame = over
            .frame
            .filter(|frame| frame.by_rows || !call.order.is_empty());
        let is_of_peers = frame.is_some_and(|frame| {
            !frame.by_rows && [frame.start, frame.end] == [FrameBound::CurrentRow; 2]
        });
        if is_of_peers && !self.engine.can.frames_of_peers {
            return Err(self
                .engine
                .unsupported("a `range` frame that starts and ends at the current row"));
        }
        let lacks_order = needs_order && call.order.is_empty();
        let name = self.windows.iter().position(|named| *named == keys);
        self.push(" OVER ");
        if let (Some(name), None, false) = (name, frame, lacks_order) {
            self.window_name(name);
            return Ok(());
        }
        self.push("(");
        match name {
            Some(name) => self.window_name(name),
            None => self.window_keys(&keys)?,
        }
        let begin = |writer: &mut Self, keyword| {
            writer.push(if writer.out.ends_with(b"(") { "" } else { " " });
            writer.push(keyword);
        };
        if lacks_order {
            begin(self, "ORDER BY NULL");
        }
        if let Some(frame) = frame {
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
