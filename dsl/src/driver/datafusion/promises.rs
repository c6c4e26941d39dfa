//! Keeps DataFusion from trusting what it has concluded about a step's rows.
//!
//! It drops or replaces the keys of a sort by what it knows, and can be wrong:
//!
//! - A column that was constant is NULL where an outer join found no match.
//! - Two sorted inputs of a join do not give rows sorted by both.
//! - A column that is constant in each branch of a union is not so in the whole.
//! - After `x = f(x)` it may sort by `f(x)`, and a window over `x` then fails.
//!
//! So we follow such a step with one that passes its rows on, and promises nothing about them.

use std::fmt;
use std::sync::Arc;

use datafusion::common::config::ConfigOptions;
use datafusion::common::tree_node::{Transformed, TreeNode, TreeNodeRecursion};
use datafusion::common::{JoinType, Result, Statistics, internal_datafusion_err};
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::physical_expr::{EquivalenceProperties, PhysicalExpr};
use datafusion::physical_optimizer::PhysicalOptimizerRule;
use datafusion::physical_plan::filter::FilterExec;
use datafusion::physical_plan::joins::{HashJoinExec, NestedLoopJoinExec, SortMergeJoinExec};
use datafusion::physical_plan::union::{InterleaveExec, UnionExec};
use datafusion::physical_plan::{
    ChildStats, DisplayAs, DisplayFormatType, ExecutionPlan, ExecutionPlanProperties,
    PlanProperties, StatisticsArgs,
};

type Plan = Arc<dyn ExecutionPlan>;

/// The rule that adds those steps. It must run before any other.
#[derive(Debug)]
pub(super) struct DistrustPromises;

impl PhysicalOptimizerRule for DistrustPromises {
    fn optimize(&self, plan: Plan, _: &ConfigOptions) -> Result<Plan> {
        let guarded = plan.transform_up(|step| {
            Ok(if may_promise_too_much(&step) {
                Transformed::yes(NoPromises::after(step))
            } else {
                Transformed::no(step)
            })
        });
        Ok(guarded?.data)
    }

    fn name(&self) -> &'static str {
        "DistrustPromises"
    }

    fn schema_check(&self) -> bool {
        true
    }
}

fn may_promise_too_much(step: &Plan) -> bool {
    let known = step.equivalence_properties();
    if step.is::<UnionExec>() || step.is::<InterleaveExec>() {
        return !known.constants().is_empty();
    }
    if step.is::<FilterExec>() {
        let mut equal_values = known.eq_group().iter().flat_map(|class| class.iter());
        return equal_values.any(|value| !value.children().is_empty());
    }
    let kind = if let Some(join) = step.downcast_ref::<HashJoinExec>() {
        join.join_type()
    } else if let Some(join) = step.downcast_ref::<NestedLoopJoinExec>() {
        join.join_type()
    } else {
        return step.is::<SortMergeJoinExec>();
    };
    // Rows count as sorted by a constant, even one that differs between the branches of a union.
    let is_sorted = |input: &Plan| {
        input.output_ordering().is_some() || !input.equivalence_properties().constants().is_empty()
    };
    matches!(kind, JoinType::Left | JoinType::Right | JoinType::Full)
        || step.children().into_iter().any(is_sorted)
}

#[derive(Debug)]
struct NoPromises {
    input: Plan,
    properties: Arc<PlanProperties>,
}

impl NoPromises {
    fn after(input: Plan) -> Plan {
        let nothing_known = EquivalenceProperties::new(input.schema());
        let properties =
            PlanProperties::clone(input.properties()).with_eq_properties(nothing_known);
        Arc::new(Self {
            input,
            properties: properties.into(),
        })
    }
}

impl DisplayAs for NoPromises {
    fn fmt_as(&self, _: DisplayFormatType, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl ExecutionPlan for NoPromises {
    fn name(&self) -> &'static str {
        "NoPromises"
    }

    fn properties(&self) -> &Arc<PlanProperties> {
        &self.properties
    }

    fn children(&self) -> Vec<&Plan> {
        vec![&self.input]
    }

    fn with_new_children(self: Arc<Self>, mut children: Vec<Plan>) -> Result<Plan> {
        let input = children.pop().map(Self::after);
        input.ok_or_else(|| internal_datafusion_err!("a step has lost its input"))
    }

    fn apply_expressions(
        &self,
        _: &mut dyn FnMut(&Arc<dyn PhysicalExpr>) -> Result<TreeNodeRecursion>,
    ) -> Result<TreeNodeRecursion> {
        Ok(TreeNodeRecursion::Continue)
    }

    fn benefits_from_input_partitioning(&self) -> Vec<bool> {
        vec![false]
    }

    fn execute(
        &self,
        partition: usize,
        context: Arc<TaskContext>,
    ) -> Result<SendableRecordBatchStream> {
        self.input.execute(partition, context)
    }

    // A join further up chooses its smaller side by these.
    fn child_stats_requests(&self, partition: Option<usize>) -> Vec<ChildStats> {
        vec![ChildStats::At(partition)]
    }

    fn statistics_from_inputs(
        &self,
        inputs: &[Arc<Statistics>],
        _: &StatisticsArgs,
    ) -> Result<Arc<Statistics>> {
        let unknown = || Arc::new(Statistics::new_unknown(&self.schema()));
        Ok(inputs.first().map_or_else(unknown, Arc::clone))
    }
}
