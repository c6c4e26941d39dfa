//! Set operations.

use std::mem::take;

use super::Lowering;
use super::boundary::Next;
use super::names::{align, names_that_hide_keys};
use super::stage::Stage;
use crate::error::{Error, Result};
use crate::plan::SetOp;
use crate::plan::block::{Block, Joined, Output, Relation};
use crate::types::Name;

/// SQLite's limit.
const MAX_OPERANDS: usize = 500;

impl Lowering<'_> {
    pub(super) fn combine(&mut self, left: &mut Stage, op: SetOp, mut right: Stage) -> Result<()> {
        let mut right_block = self.operand_of(op, &mut right)?;
        left.lost_order = false;
        let engine = self.target.engine;
        let keeps_names =
            |first: &Block| names_that_hide_keys(&first.outputs, &right_block, engine).is_empty();
        let extends = !left.block.is_paged()
            && left.block.as_compound().is_some_and(|(earlier, operands)| {
                earlier == op && operands.first().is_some_and(keeps_names)
            });
        if let (
            true,
            [
                Joined {
                    relation: Relation::Compound(_, operands),
                    ..
                },
            ],
        ) = (extends, left.block.from.as_mut_slice())
        {
            if operands.len() >= MAX_OPERANDS {
                return Err(Error::LimitExceeded {
                    limit: "queries in one set operation",
                    max: MAX_OPERANDS,
                });
            }
            operands
                .first()
                .into_iter()
                .for_each(|first| align(&mut right_block, first));
            operands.push(right_block);
            left.block.order.clear();
            left.wraps = left.wraps.max(right.wraps + 1);
            return Ok(());
        }
        let mut left_block = self.operand_of(op, left)?;
        for at in names_that_hide_keys(&left_block.outputs, &right_block, engine) {
            if let Some(output) = left_block.outputs.get_mut(at) {
                output.name = Name::NONE;
            }
        }
        align(&mut right_block, &left_block);
        let scope = self.scope();
        let outputs = left_block
            .outputs
            .iter()
            .map(|output| Output::column(output.seen_as(scope)))
            .collect();
        self.context.merges_rows = true;
        let relation = Relation::Compound(op, vec![left_block, right_block]);
        *left = Stage {
            first: left.first,
            wraps: left.wraps.max(right.wraps) + 1,
            ..Stage::reading(scope, relation, outputs)
        };
        Ok(())
    }

    fn operand_of(&mut self, op: SetOp, stage: &mut Stage) -> Result<Block> {
        let has_keys = stage
            .block
            .outputs
            .iter()
            .any(|output| self.target.engine.as_key(&output.expr).is_some());
        if op != SetOp::UnionAll && has_keys {
            let row: Vec<_> = stage.columns().map(|(column, _)| column.into()).collect();
            self.make_room(stage, Next::Select(&row))?;
            self.make_room(stage, Next::SetOperation)?;
            self.outputs_as_keys(stage);
        }
        self.operand(stage)
    }

    /// Takes the block out of a stage, as an operand of a set operation.
    pub(super) fn operand(&mut self, stage: &mut Stage) -> Result<Block> {
        self.make_room(stage, Next::SetOperation)?;
        stage.block.order.clear();
        self.name_outputs(&mut stage.block);
        Ok(take(&mut stage.block))
    }
}
