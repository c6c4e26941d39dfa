//! Keeps a Ballista scheduler from undoing our workarounds.
//!
//! The client sends it an optimized logical plan, and it optimizes that again with its own rules. It obeys the session's
//! settings, but knows nothing of the rules that we took out or added. A plan that is not safe without those, or that
//! Ballista itself gets wrong, runs on this machine, which sees the same files.

use std::sync::Arc;

use datafusion::common::Result;
use datafusion::common::tree_node::{TreeNode, TreeNodeRecursion};
use datafusion::datasource::listing::ListingTable;
use datafusion::datasource::source_as_provider;
use datafusion::execution::{SessionState, SessionStateBuilder};
use datafusion::functions_nested::all_default_nested_functions;
use datafusion::logical_expr::{Expr, FetchType, LogicalPlan, SkipType};
use datafusion::physical_plan::ExecutionPlan;
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_planner::{DefaultPhysicalPlanner, PhysicalPlanner};

pub(crate) fn is_cluster(state: &SessionState) -> bool {
    let mut extensions = state.config_options().extensions.iter();
    extensions.any(|(prefix, _)| prefix == "ballista")
}

/// Tells the scheduler to take the logical plan as it is, and to keep to its first physical plan.
pub(super) fn forbid_optimizing_again(state: &mut SessionState) -> Result<()> {
    let options = state.config_mut().options_mut();
    options.optimizer.max_passes = 0;
    // The adaptive planner changes a plan while it runs, by rules that we cannot check. Some windows then fail or never end.
    options.set("ballista.planner.adaptive.enabled", "false")
}

/// The scheduler may test a file against another table's column of the same name, so no part of a file is skipped by a filter.
pub(crate) fn forbid_skipping(state: &mut SessionState) {
    let parquet = &mut state.table_options_mut().parquet.global;
    (parquet.pruning, parquet.enable_page_index) = (false, false);
    (parquet.bloom_filter_on_read, parquet.pushdown_filters) = (false, false);
}

/// Whether the cluster gives this plan's rows. `theirs` has DataFusion's own rules, as the scheduler does.
pub(super) async fn is_trusted_with(
    plan: &LogicalPlan,
    ours: &SessionState,
    theirs: &SessionState,
) -> Result<bool> {
    let search = plan.apply_with_subqueries(|step| {
        Ok(if is_safe(step)? && !uses_arrays(step)? {
            TreeNodeRecursion::Continue
        } else {
            TreeNodeRecursion::Stop
        })
    });
    Ok(
        search? != TreeNodeRecursion::Stop
            && sorts_alike(plan, ours, theirs).await.unwrap_or(false),
    )
}

fn is_safe(step: &LogicalPlan) -> Result<bool> {
    // A number of rows is cut to 32 bits on its way to an executor.
    let fits = |rows: usize| u32::try_from(rows).is_ok();
    Ok(match step {
        // Ballista has no recursion, and loses the order that a window needs.
        LogicalPlan::RecursiveQuery(_) | LogicalPlan::Window(_) => false,
        // With a union, or with rows that come from no file, it can lose rows or never end.
        LogicalPlan::Values(_) | LogicalPlan::EmptyRelation(_) | LogicalPlan::Union(_) => false,
        LogicalPlan::TableScan(scan) => {
            let table = source_as_provider(&scan.source);
            scan.fetch.is_none_or(fits)
                && table.is_ok_and(|table| table.downcast_ref::<ListingTable>().is_some())
        }
        LogicalPlan::Sort(sort) => sort.fetch.is_none_or(fits),
        // An OFFSET with no LIMIT is sent with the largest limit, which does not fit either.
        LogicalPlan::Limit(limit) => match (limit.get_skip_type()?, limit.get_fetch_type()?) {
            (SkipType::Literal(skip), FetchType::Literal(Some(fetch))) => {
                fits(skip.saturating_add(fetch))
            }
            _ => false,
        },
        // The scheduler drops the names that `constant_keys` gives.
        LogicalPlan::Join(join) => {
            (join.on.iter()).all(|(left, right)| left.any_column_refs() && right.any_column_refs())
        }
        _ => true,
    })
}

/// Ballista's executors lack the array functions, through which `string_agg` goes.
fn uses_arrays(step: &LogicalPlan) -> Result<bool> {
    let functions = all_default_nested_functions();
    let is_call = |part: &Expr| {
        Ok(matches!(part, Expr::ScalarFunction(call)
            if functions.iter().any(|function| function.name() == call.name())))
    };
    (step.expressions().iter()).try_fold(false, |found, expr| Ok(found || expr.exists(is_call)?))
}

/// The same tables and functions, with DataFusion's own planner.
pub(super) fn on_this_machine(mut state: SessionState) -> SessionState {
    state.config_mut().options_mut().optimizer = Default::default();
    let (id, usual) = (
        state.session_id().to_owned(),
        SessionStateBuilder::new().build(),
    );
    SessionStateBuilder::new_from_existing(state)
        .with_session_id(id)
        .with_query_planner(usual.query_planner().clone())
        .with_optimizer_rules(usual.optimizers().to_vec())
        .build()
}

/// It fails if DataFusion's own rules cannot plan the query.
async fn sorts_alike(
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
