//! The names by which a block's outputs are read from outside.

use std::collections::HashSet;

use super::Lowering;
use super::made_up_names::{describe, made_up, stem};
use crate::dialect::Engine;
use crate::plan::block::{Block, Output};
use crate::types::Name;

impl Lowering<'_> {
    /// Makes the names distinct on every engine. An output that has none, or loses it, gets one that says what it is.
    /// Where an engine could mistake that too, it is called `c` and its slot.
    pub(super) fn name_outputs(&mut self, block: &mut Block) {
        const LONGEST_NAME: usize = 63;
        let engine = self.target.engine;
        let hiding: Vec<_> = block.as_compound().map_or_else(Vec::new, |(_, operands)| {
            let hiding = |operand| names_that_hide_keys(&block.outputs, operand, engine);
            operands.iter().flat_map(hiding).collect()
        });
        let Block { outputs, group, .. } = block;
        let first_slot = if engine.spelling.numbers_columns_throughout {
            self.next_slot
        } else {
            0
        };
        self.next_slot += outputs.len() as u32;
        let mut nameless = Vec::new();
        let (mut taken, mut aliases) = (HashSet::new(), HashSet::new());
        for (at, (output, slot)) in outputs.iter_mut().zip(first_slot..).enumerate() {
            let name = output.name.text.to_lowercase();
            let looks_generated = name
                .strip_prefix('c')
                .is_some_and(|rest| rest.parse::<u32>().is_ok());
            if output.name.is_made_up()
                || must_be_numbered(output.name, output, group.as_deref(), engine)
                || hiding.contains(&at)
                || looks_generated
                || output.name.text.len() > LONGEST_NAME
                || !taken.insert(name)
                || !aliases.insert(output.name.alias)
            {
                nameless.push((at, std::mem::replace(&mut output.name, Name::NONE)));
            }
            output.slot = slot;
        }
        for (at, lost) in nameless.into_iter().filter(|(at, _)| !hiding.contains(at)) {
            let Some(output) = outputs.get_mut(at) else {
                continue;
            };
            let stem = stem(lost).unwrap_or_else(|| describe(&output.expr));
            let numbered = (2..).map(|number| format!("{stem}_{number}"));
            let Some(name) = [stem.clone()]
                .into_iter()
                .chain(numbered)
                .find(|name| taken.insert(name.clone()))
            else {
                continue;
            };
            output.name = made_up(name);
            if must_be_numbered(output.name, output, group.as_deref(), engine) {
                output.name = Name::NONE;
            }
        }
    }
}

fn must_be_numbered(
    name: &Name,
    output: &Output,
    keys: Option<&[crate::plan::Expr]>,
    engine: &Engine,
) -> bool {
    engine
        .hooks(|rule| rule.unnamed)
        .any(|applies| applies(name, &output.expr, keys.unwrap_or_default()))
}

/// The positions of those columns of a set operation whose names would mislead the engine in a grouped operand. It uses the first
/// operand's names in each of them, whatever an operand calls its own outputs.
pub(super) fn names_that_hide_keys(
    columns: &[Output],
    operand: &Block,
    engine: &Engine,
) -> Vec<usize> {
    let hides = |(at, column): (usize, &Output)| {
        let (output, keys) = operand.outputs.get(at).zip(operand.group.as_deref())?;
        must_be_numbered(column.name, output, Some(keys), engine).then_some(at)
    };
    columns.iter().enumerate().filter_map(hides).collect()
}

/// Gives an operand of a set operation the slots of the first.
pub(super) fn align(operand: &mut Block, first: &Block) {
    operand
        .outputs
        .iter_mut()
        .zip(&first.outputs)
        .for_each(|(output, first)| output.slot = first.slot);
}
