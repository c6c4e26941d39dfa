//! INTERSECT and EXCEPT, which are young in MySQL.

use std::mem::take;

use crate::dialect::Rule;
use crate::plan::block::{Block, Relation, each_joined_mut};
use crate::plan::visit::Position;
use crate::plan::{SetOp, function};

fn removes_rows(source: &Relation) -> bool {
    matches!(
        source,
        Relation::Compound(SetOp::Intersect | SetOp::Except, _)
    )
}

/// In a correlated subquery, the hash table of an EXCEPT or an INTERSECT keeps the rows that it found for an earlier outer row.
pub(super) const HASH_NO_OPERANDS: Rule = Rule {
    canaries: &["hashed_except_keeps_old_rows"],
    complex_select: Some(|block, _, context| {
        context.turn_off("hash_set_operations", block.has_source(removes_rows))
    }),
    ..Rule::NOTHING
};

/// If one side's column is NOT NULL, a NULL from the other side is taken for the value that was read last. `NULLIF(x, NULL)`
/// changes no value, and makes the column a nullable one.
pub(super) const MAKE_OPERANDS_NULLABLE: Rule = Rule {
    canaries: &["set_operation_mistakes_null"],
    complex_select: Some(|block, _, context| {
        each_joined_mut(&mut block.from, &mut |joined| {
            if !removes_rows(&joined.relation) {
                return;
            }
            for operand in joined.relation.blocks_mut() {
                // GROUP BY names a computed key by its position in the select list, which must therefore stay as it is.
                if operand.group.is_some() || operand.distinct {
                    *operand = take(operand).wrapped(context.scope());
                }
                operand
                    .outputs
                    .iter_mut()
                    .for_each(|output| output.expr = output.expr.clone().test(function::OR_NULL));
            }
        })
    }),
    ..Rule::NOTHING
};

/// MySQL goes wrong when a FROM reads the result of an EXCEPT or an INTERSECT directly. The second reader of a CTE sees the rows
/// that were removed. And on the optional side of a join, an EXCEPT whose first side has at most one row is never run. So the
/// FROM reads a copy: `(SELECT * FROM (a EXCEPT b) t LIMIT ..)`.
pub(super) const READ_A_COPY: Rule = Rule {
    canaries: &[
        "second_reader_sees_removed_rows",
        "optional_except_is_not_run",
    ],
    complex_select: Some(|block, position, context| {
        let is_bare = block.as_compound().is_some() && block.has_source(removes_rows);
        if is_bare && matches!(position, Position::Source | Position::Cte { .. }) {
            *block = take(block).wrapped(context.scope());
            block.prevent_merge();
        }
        each_joined_mut(&mut block.from, &mut |joined| {
            if !is_bare
                && removes_rows(&joined.relation)
                && let Some(bare) = Block::of_compound(context.scope(), &joined.relation)
            {
                let mut copy = bare.wrapped(context.scope());
                copy.prevent_merge();
                joined.relation = copy.into();
            }
        })
    }),
    ..Rule::NOTHING
};
