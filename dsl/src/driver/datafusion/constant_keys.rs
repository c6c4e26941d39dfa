//! Lets DataFusion plan a join whose keys are constants.
//!
//! Its optimizer may learn late that neither side of `(a.x IS NULL) = (b.x IS NULL)` can be NULL, and leaves
//! `false = false` as the join's keys. It computes each key as a column that is named after its expression, so the two
//! names clash. To tell them apart it renames both inputs, which fails if one has two columns of one name.
//! So we give each such key a name of its own.

use datafusion::common::Result;
use datafusion::common::tree_node::Transformed;
use datafusion::logical_expr::LogicalPlan;

/// The plan must be optimized already.
pub(super) fn named(plan: LogicalPlan) -> Result<LogicalPlan> {
    let named = plan.transform_up_with_subqueries(|step| {
        let LogicalPlan::Join(mut join) = step else {
            return Ok(Transformed::no(step));
        };
        let mut is_changed = false;
        for (at, (left, right)) in join.on.iter_mut().enumerate() {
            for (side, key) in [("left", left), ("right", right)] {
                if !key.any_column_refs() {
                    *key = key.clone().alias(format!("__{side}_key_{at}"));
                    is_changed = true;
                }
            }
        }
        Ok(Transformed::new_transformed(
            LogicalPlan::Join(join),
            is_changed,
        ))
    });
    Ok(named?.data)
}
