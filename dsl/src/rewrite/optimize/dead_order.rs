//! Drops a subquery's order where no page depends on it. Any order that shows is repeated outside.

use crate::plan::block::{Block, Relation, each_joined_mut};

pub(super) fn drop_in_children(block: &mut Block) {
    each_joined_mut(&mut block.from, &mut |joined| {
        let Relation::Derived { block: inner, .. } = &mut joined.relation else {
            return;
        };
        if inner.is_paged() {
            return;
        }
        inner.order.clear();
        // What is left may be the bare table, which shares its scope with the subquery.
        if inner.outputs.is_empty()
            && inner.filter.is_empty()
            && let Some(table) = inner.from.pop()
        {
            joined.relation = table.relation;
        }
    });
}
