//! Removes the columns of a subquery or a CTE that nothing reads.

use std::collections::{BTreeMap, BTreeSet};

use crate::plan::block::{Block, Joined, Output, Relation, each_joined, each_joined_mut};
use crate::plan::query::table_columns;
use crate::plan::{Contents, Expr, SetOp};
use crate::types::Scope;

type Slots = BTreeSet<u32>;

#[derive(Default)]
pub(super) struct Pruning {
    /// The columns read so far from each CTE.
    ctes: BTreeMap<usize, Slots>,
}

impl Pruning {
    pub(super) fn children(&mut self, block: &mut Block) {
        let mut used = self.note_reads(block);
        each_joined_mut(&mut block.from, &mut |joined| {
            let used = used.remove(&joined.scope).unwrap_or_default();
            match &mut joined.relation {
                Relation::Derived { block, .. } => keep(block, &used),
                // The other operations compare whole rows.
                Relation::Compound(SetOp::UnionAll, operands) if !used.is_empty() => {
                    let needed: Slots = operands
                        .iter()
                        .flat_map(|operand| needed(operand, &used))
                        .collect();
                    operands.iter_mut().for_each(|operand| {
                        operand
                            .outputs
                            .retain(|output| needed.contains(&output.slot))
                    });
                }
                _ => {}
            }
        });
    }

    pub(super) fn cte(&mut self, id: usize, block: &mut Block) {
        keep(block, &self.ctes.remove(&id).unwrap_or_default());
    }

    /// Notes the reads of a block that is itself left as it is.
    pub(super) fn keep_all_ctes_of(&mut self, block: &Block) {
        block.each_child(|operand| {
            self.note_reads(operand);
        });
    }

    fn note_reads(&mut self, block: &Block) -> BTreeMap<Scope, Slots> {
        let mut used = BTreeMap::<Scope, Slots>::new();
        let mut note = |expr: &Expr| {
            expr.each_column(|column| {
                used.entry(column.scope).or_default().insert(column.index);
            });
        };
        block.each_expr(&mut note);
        each_joined(&block.from, &mut |joined| {
            if let Relation::Derived {
                block,
                lateral: true,
            } = &joined.relation
            {
                block.each_expr_deep(&mut note);
            }
        });
        each_joined(&block.from, &mut |joined| {
            if let Relation::Cte(id) = joined.relation {
                self.ctes
                    .entry(id)
                    .or_default()
                    .extend(used.get(&joined.scope).into_iter().flatten());
            }
        });
        used
    }
}

fn keep(block: &mut Block, used: &Slots) {
    if let (
        [
            Joined {
                scope,
                relation: Relation::Table(table),
                ..
            },
        ],
        true,
    ) = (block.from.as_slice(), block.outputs.is_empty())
    {
        block.outputs = table_columns(table, *scope).map(Output::column).collect();
    }
    let needed = needed(block, used);
    block.outputs.retain(|output| needed.contains(&output.slot));
}

/// The outputs that are read, and those that the block's own rows depend on, as they can on a `raw` call.
fn needed(block: &Block, used: &Slots) -> Slots {
    let is_key = |output: &Output| {
        output.expr.as_column().is_none()
            && block
                .group
                .iter()
                .flatten()
                .chain(block.order.iter().map(|key| &key.expr))
                .any(|key| *key == output.expr)
    };
    let mut needed: Vec<_> = block
        .outputs
        .iter()
        .filter(|output| {
            block.distinct
                || used.contains(&output.slot)
                || is_key(output)
                || output.expr.has(Contents::VOLATILE)
        })
        .collect();
    let is_aggregate = |output: &&Output| output.expr.has(Contents::AGGREGATE);
    if block.group.as_ref().is_some_and(Vec::is_empty) && !needed.iter().any(is_aggregate) {
        needed.extend(block.outputs.iter().find(is_aggregate));
    }
    if needed.is_empty() {
        needed.extend(block.outputs.first());
    }
    needed.into_iter().map(|output| output.slot).collect()
}
