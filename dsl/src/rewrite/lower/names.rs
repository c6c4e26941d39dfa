//! The names by which a block's outputs are read from outside.

use std::collections::HashSet;

use super::Lowering;
use crate::dialect::Shadowing;
use crate::plan::Expr;
use crate::plan::block::Block;
use crate::types::Name;

impl Lowering<'_> {
    /// Makes the names distinct on every engine. An output that loses its name is called `c` and its slot.
    pub(super) fn name_outputs(&mut self, Block { outputs, group, .. }: &mut Block) {
        const LONGEST_NAME: usize = 63;
        let shadowing = self.target.syntax.shadowing;
        let first_slot = if shadowing == Shadowing::Allowed {
            0
        } else {
            self.next_slot
        };
        self.next_slot += outputs.len() as u32;
        let (mut taken, mut aliases) = (HashSet::new(), HashSet::new());
        for (output, slot) in outputs.iter_mut().zip(first_slot..) {
            let name = output.name.text.to_lowercase();
            let has_the_name = |value: &Expr| {
                value
                    .as_column()
                    .is_some_and(|column| column.name.text.eq_ignore_ascii_case(&name))
            };
            let may_shadow = match shadowing {
                Shadowing::Allowed => false,
                Shadowing::NotOfGroupKeys => group
                    .iter()
                    .flatten()
                    .any(|key| *key != output.expr && has_the_name(key)),
                Shadowing::Never => output
                    .expr
                    .as_column()
                    .is_none_or(|column| column.name.text != output.name.text),
            };
            let looks_generated = name
                .strip_prefix('c')
                .is_some_and(|rest| rest.parse::<u32>().is_ok());
            if may_shadow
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
