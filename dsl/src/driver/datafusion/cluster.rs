//! Keeps a Ballista scheduler from undoing our workarounds.
//!
//! The client sends it an optimized logical plan, and it optimizes that again with its own rules. It obeys the session's
//! settings, but knows nothing of the rules that we took out or added.

use std::sync::Arc;

use datafusion::common::Result;
use datafusion::common::tree_node::{TreeNode, TreeNodeRecursion};
use datafusion::execution::SessionState;
use datafusion::logical_expr::LogicalPlan;
use datafusion::physical_plan::ExecutionPlan;
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_planner::{DefaultPhysicalPlanner, PhysicalPlanner};

pub(crate) fn is_cluster(state: &SessionState) -> bool {
    let mut extensions = state.config_options().extensions.iter();
    extensions.any(|(prefix, _)| prefix == "ballista")
}

/// Tells the scheduler to take the logical plan as it is.
pub(super) fn forbid_optimizing_again(state: &mut SessionState) {
    state.config_mut().options_mut().optimizer.max_passes = 0;
}

/// The scheduler may test a file against another table's column of the same name, so no part of a file is skipped by a filter.
pub(crate) fn forbid_skipping(state: &mut SessionState) {
    let parquet = &mut state.table_options_mut().parquet.global;
    (parquet.pruning, parquet.enable_page_index) = (false, false);
    (parquet.bloom_filter_on_read, parquet.pushdown_filters) = (false, false);
}

/// Whether DataFusion's own physical rules, which the scheduler has, would sort as ours do.
pub(super) async fn sorts_alike(
    plan: &LogicalPlan,
    ours: &SessionState,
    theirs: &SessionState,
) -> Result<bool> {
    let planner = DefaultPhysicalPlanner::default();
    let needed = sorts(&planner.create_physical_plan(plan, ours).await?)?;
    let made = sorts(&planner.create_physical_plan(plan, theirs).await?)?;
    Ok(needed.iter().all(|keys| made.contains(keys)))
}

/// The keys of each sort.
fn sorts(plan: &Arc<dyn ExecutionPlan>) -> Result<Vec<String>> {
    let mut sorts = Vec::new();
    plan.apply(|step| {
        sorts.extend(
            step.downcast_ref::<SortExec>()
                .map(|sort| sort.expr().to_string()),
        );
        Ok(TreeNodeRecursion::Continue)
    })?;
    Ok(sorts)
}
