//! The names by which a block's outputs are read from outside.

use std::collections::HashSet;

use super::Lowering;
use crate::plan::block::Block;
use crate::rewrite::workarounds::names::{hides_a_key_of, must_be_numbered};
use crate::types::Name;

impl Lowering<'_> {
    /// Makes the names distinct on every engine. An output that loses its name is called `c` and its slot.
    pub(super) fn name_outputs(&mut self, block: &mut Block) {
        const LONGEST_NAME: usize = 63;
        let engine = self.target.engine;
        // A set operation's names are written in its first operand.
        let first = block.as_compound().and_then(|(_, all)| all.first());
        let hiding: Vec<_> = first.map_or_else(Vec::new, |first| {
            let names = block.outputs.iter().map(|output| output.name).enumerate();
            names
                .map(|(at, name)| hides_a_key_of(first, at, name, engine))
                .collect()
        });
        let Block { outputs, group, .. } = block;
        let first_slot = if engine.spelling.numbers_columns_throughout {
            self.next_slot
        } else {
            0
        };
        self.next_slot += outputs.len() as u32;
        let (mut taken, mut aliases) = (HashSet::new(), HashSet::new());
        for (at, (output, slot)) in outputs.iter_mut().zip(first_slot..).enumerate() {
            let name = output.name.text.to_lowercase();
            let looks_generated = name
                .strip_prefix('c')
                .is_some_and(|rest| rest.parse::<u32>().is_ok());
            if must_be_numbered(output, group.as_deref().unwrap_or_default(), engine)
                || hiding.get(at) == Some(&true)
                || looks_generated
                || output.name.text.len() > LONGEST_NAME
                || !taken.insert(name)
                || !aliases.insert(output.name.alias)
            {
                output.name = Name::NONE;
            }
            output.slot = slot;
        }
    }
}

/// Gives an operand of a set operation the slots of the first.
pub(super) fn align(operand: &mut Block, first: &Block) {
    operand
        .outputs
        .iter_mut()
        .zip(&first.outputs)
        .for_each(|(output, first)| output.slot = first.slot);
}
