//! Joins whose keys turn out to be constants, which DataFusion failed to plan.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(both_keys_of_a_join_become_the_same_constant);

/// The filter makes the left join an inner one, so the planner learns late that `one` is never NULL.
fn both_keys_of_a_join_become_the_same_constant(db: &mut Db) {
    family(db);
    let matched = || {
        let marked = Child::query().select(|c| (c.id, lit(1_i64)));
        Parent::query()
            .left_join(marked, |(p, (id, _))| id.eq(p.id))
            .select(|(p, (_, one))| (p.id, one))
            .filter(|(id, one)| one.is_not_null().and(id.lt(3)))
    };
    let pairs = || {
        matched()
            .join(Parent::query(), |(id, _, p)| p.id.eq(id))
            .left_join(matched(), |(_, left, _, (_, right))| {
                left.is_null().eq(right.is_null())
            })
            .select(|(id, _, p, (other, _))| (id, p.id, other))
    };
    let expected = [(1, 1), (1, 2), (2, 1), (2, 2)].map(|(id, other)| (id, id, Some(other)));
    check(db, pairs(), &expected);
    let in_a_subquery = parent_ids().filter(|id| id.eq(pairs().count()));
    check(db, in_a_subquery, &[4]);
}
